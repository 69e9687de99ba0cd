//! `frontpanelctl ask`. It needs no signal handler, since the question ends with the connection.

use frontpanel::Panel;
use frontpanel_model::names::escape;
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::say;

use super::unless_zero;
use crate::args::AskArgs;

pub async fn run(panel: &Panel, args: AskArgs) -> Result<(), Failure> {
    let keys: Vec<&str> = args.keys.iter().map(String::as_str).collect();
    let key = panel.ask(&args.text.unwrap_or_default(), &keys, unless_zero(args.timeout)).await?;
    Ok(say(&escape(&key.ok_or(Failure::Unanswered)?))?)
}
