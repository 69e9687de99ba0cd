//! `show`

use frontpanel::{Options, Panel};

use crate::args::ShowArgs;
use crate::failure::Failure;

pub async fn run(panel: &Panel, args: ShowArgs) -> Result<(), Failure> {
    let options =
        Options::new().priority(args.priority).align(args.align.parse()?).blink(args.blink);
    let options = match args.timeout {
        Some(timeout) => options.timeout(timeout),
        None => options.persist(true),
    };
    panel.show(&args.id, &args.text, options).await?.detach();
    Ok(())
}
