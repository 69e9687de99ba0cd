//! Reading the variants in options and properties, with errors that name the value and its type.

use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::limits::check_array;
use zbus::Variant;

pub fn boolean(name: &str, value: &Variant<'_>) -> Result<bool, ValueError> {
    match *content(value) {
        Variant::Bool(flag) => Ok(flag),
        _ => Err(wrong_type(name, value, "a boolean (b)")),
    }
}

pub fn integer(name: &str, value: &Variant<'_>) -> Result<i128, ValueError> {
    Ok(match *content(value) {
        Variant::U8(number) => number.into(),
        Variant::I16(number) => number.into(),
        Variant::U16(number) => number.into(),
        Variant::I32(number) => number.into(),
        Variant::U32(number) => number.into(),
        Variant::I64(number) => number.into(),
        Variant::U64(number) => number.into(),
        _ => return Err(wrong_type(name, value, "any integer type")),
    })
}

pub fn string<'a>(name: &str, value: &'a Variant<'_>) -> Result<&'a str, ValueError> {
    match content(value) {
        Variant::Str(text) => Ok(text),
        _ => Err(wrong_type(name, value, "a string (s)")),
    }
}

pub fn items<'a>(name: &str, value: &'a Variant<'_>) -> Result<&'a [Variant<'a>], ValueError> {
    match content(value) {
        Variant::Array(array) => check_array(name, array.len()).map(|()| array.inner()),
        _ => Err(wrong_type(name, value, "an array")),
    }
}

/// Some bindings wrap a value in a second variant.
fn content<'a>(value: &'a Variant<'a>) -> &'a Variant<'a> {
    if let Variant::Variant(inner) = value { inner } else { value }
}

fn wrong_type(name: &str, value: &Variant<'_>, allowed: &str) -> ValueError {
    invalid!("{name} has the type {}; allowed: {allowed}", content(value).value_signature())
}
