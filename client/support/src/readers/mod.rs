//! One strict reader for each kind of value that comes as text. On four digits a wrong number looks
//! just like a right one, so each reader gives the right value or none.

mod duration;
mod percent;
mod temperature;

pub use duration::duration;
pub use percent::{percent, percent_in_line};
pub use temperature::celsius;

/// Reads plain digits with at most one decimal point or comma, and no sign.
fn decimal(text: &str) -> Option<f64> {
    let is_plain = text.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte));
    if !is_plain || may_mark_thousands(text) {
        return None;
    }
    text.replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
}

/// Whether a comma is ambiguous: `1,048` is about one to some people, and about a thousand to others.
fn may_mark_thousands(text: &str) -> bool {
    let digits_after = |rest: &str| rest.bytes().take_while(u8::is_ascii_digit).count();
    text.split(',').skip(1).any(|rest| digits_after(rest) == 3)
}
