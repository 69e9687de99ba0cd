//! Reading the arrays, variants and dictionaries in a call's arguments.
//!
//! zbus's `Variant` builds every item that it is sent, so a flood of oversized arrays would keep other
//! clients waiting for seconds; `docs/performance.md` has the figures. The types here stop at the
//! first thing that is sure to be refused, so each must be a call's last argument.

use std::fmt;
use std::marker::PhantomData;

use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::limits::{LONGEST_ARRAY, too_many_items};
use serde::de::{Deserialize, DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use zbus::{Signature, Type, Variant};

pub const MOST_ENTRIES: usize = 32;

/// An array, read up to its first item past the limit.
pub struct Array<T>(Vec<T>);

/// An `a{sv}` in the caller's order, read up to its first entry past [`MOST_ENTRIES`].
pub struct Dictionary<'a>(pub Vec<(&'a str, Value<'a>)>);

/// What a variant or an item of its array holds.
pub struct Value<'a> {
    signature: &'a str,
    content: Content<'a>,
}

enum Content<'a> {
    Boolean(bool),
    Integer(i128),
    String(&'a str),
    Array(Array<Value<'a>>),
    /// No option or property has this type.
    Unread,
}

impl<T> Array<T> {
    /// The items, or an error that calls them `what` if they are too many.
    pub fn items(&self, what: &str) -> Result<&[T], ValueError> {
        if self.is_too_long() { Err(too_many_items(what)) } else { Ok(&self.0) }
    }

    fn is_too_long(&self) -> bool {
        self.0.len() > LONGEST_ARRAY
    }
}

/// Each conversion takes the name by which its error is to call the value.
impl<'a> Value<'a> {
    pub fn boolean(&self, name: &str) -> Result<bool, ValueError> {
        match self.content {
            Content::Boolean(flag) => Ok(flag),
            _ => Err(self.wrong_type(name, "a boolean (b)")),
        }
    }

    pub fn integer(&self, name: &str) -> Result<i128, ValueError> {
        match self.content {
            Content::Integer(number) => Ok(number),
            _ => Err(self.wrong_type(name, "any integer type")),
        }
    }

    pub fn string(&self, name: &str) -> Result<&'a str, ValueError> {
        match self.content {
            Content::String(text) => Ok(text),
            _ => Err(self.wrong_type(name, "a string (s)")),
        }
    }

    pub fn items(&self, name: &str) -> Result<&[Value<'a>], ValueError> {
        match &self.content {
            Content::Array(array) => array.items(name),
            _ => Err(self.wrong_type(name, "an array")),
        }
    }

    fn wrong_type(&self, name: &str, allowed: &str) -> ValueError {
        invalid!("{name} has the type {}; allowed: {allowed}", self.signature)
    }

    /// Whether reading stopped inside this value, so that nothing after it can be read.
    fn is_cut_short(&self) -> bool {
        match &self.content {
            Content::Unread => true,
            Content::Array(array) => {
                array.is_too_long() || array.0.last().is_some_and(Value::is_cut_short)
            }
            _ => false,
        }
    }
}

impl<T: Type> Type for Array<T> {
    const SIGNATURE: &'static Signature = Vec::<T>::SIGNATURE;
}

impl Type for Dictionary<'_> {
    const SIGNATURE: &'static Signature =
        std::collections::BTreeMap::<&str, Variant<'_>>::SIGNATURE;
}

impl Type for Value<'_> {
    const SIGNATURE: &'static Signature = Variant::SIGNATURE;
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Array<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_seq(ArrayReader { item: PhantomData, is_cut_short: |_: &T| false })
    }
}

impl<'de> Deserialize<'de> for Dictionary<'de> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_map(DictionaryReader)
    }
}

impl<'de> Deserialize<'de> for Value<'de> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        // Some bindings wrap a value in a variant twice.
        ValueReader { signature: "v", variants_left: 2, is_item: false }.deserialize(input)
    }
}

struct ArrayReader<S, F> {
    item: S,
    is_cut_short: F,
}

impl<'de, S, F> Visitor<'de> for ArrayReader<S, F>
where
    S: DeserializeSeed<'de> + Copy,
    F: Fn(&S::Value) -> bool,
{
    type Value = Array<S::Value>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Self::Value, A::Error> {
        let mut array = Array(Vec::new());
        while let Some(item) = input.next_element_seed(self.item)? {
            let is_cut_short = (self.is_cut_short)(&item);
            array.0.push(item);
            if is_cut_short || array.is_too_long() {
                break;
            }
        }
        Ok(array)
    }
}

struct DictionaryReader;

impl<'de> Visitor<'de> for DictionaryReader {
    type Value = Dictionary<'de>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a dictionary")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut input: A) -> Result<Dictionary<'de>, A::Error> {
        let mut entries = Vec::new();
        while let Some((name, value)) = input.next_entry::<&str, Value<'_>>()? {
            let is_cut_short = value.is_cut_short();
            entries.push((name, value));
            if is_cut_short || entries.len() > MOST_ENTRIES {
                break;
            }
        }
        Ok(Dictionary(entries))
    }
}

/// Reads a value whose type is known.
#[derive(Clone, Copy)]
struct ValueReader<'a> {
    signature: &'a str,
    /// How many more variants may lie around the content.
    variants_left: u8,
    /// An array may not hold arrays.
    is_item: bool,
}

impl<'de> DeserializeSeed<'de> for ValueReader<'de> {
    type Value = Value<'de>;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Value<'de>, D::Error> {
        let content = match self.signature.as_bytes() {
            b"b" => Content::Boolean(bool::deserialize(input)?),
            b"y" => Content::Integer(u8::deserialize(input)?.into()),
            b"n" => Content::Integer(i16::deserialize(input)?.into()),
            b"q" => Content::Integer(u16::deserialize(input)?.into()),
            b"i" => Content::Integer(i32::deserialize(input)?.into()),
            b"u" => Content::Integer(u32::deserialize(input)?.into()),
            b"x" => Content::Integer(i64::deserialize(input)?.into()),
            b"t" => Content::Integer(u64::deserialize(input)?.into()),
            b"s" => Content::String(<&str>::deserialize(input)?),
            b"v" if self.variants_left > 0 => return input.deserialize_seq(self),
            [b'a', first, ..] if *first != b'{' && !self.is_item => {
                let signature = &self.signature[1..];
                let item = ValueReader { signature, variants_left: 1, is_item: true };
                let reader = ArrayReader { item, is_cut_short: Value::is_cut_short };
                Content::Array(input.deserialize_seq(reader)?)
            }
            _ => Content::Unread,
        };
        Ok(Value { signature: self.signature, content })
    }
}

/// zbus presents a variant as a sequence of two: its signature, and then its content.
impl<'de> Visitor<'de> for ValueReader<'de> {
    type Value = Value<'de>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a variant")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Value<'de>, A::Error> {
        let signature = input.next_element()?.ok_or_else(|| Error::invalid_length(0, &self))?;
        let content = ValueReader { signature, variants_left: self.variants_left - 1, ..self };
        input.next_element_seed(content)?.ok_or_else(|| Error::invalid_length(1, &self))
    }
}
