//! The serde side of the argument types: each visitor stops reading once the call is sure to be refused.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use serde::de::{Deserialize, DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use zbus::{Signature, Type, Variant};

use super::{Array, Content, Dictionary, MAX_DICTIONARY_ENTRIES, Value};

/// Reads an array of a plain type, such as `aq` or `as`.
struct ArrayVisitor<T>(PhantomData<T>);

/// Reads an `a{sv}`.
struct DictionaryVisitor;

/// Reads one value whose signature is known.
#[derive(Clone, Copy)]
struct ValueSeed<'a> {
    signature: &'a str,
    /// How many more variants may be wrapped around the content.
    variants_left: u8,
    /// False for an array's items, since no option is an array of arrays.
    allows_array: bool,
}

/// Reads a variant, which zbus presents as a sequence of its signature and its content.
struct VariantVisitor<'a>(ValueSeed<'a>);

/// Reads an array inside a variant, with this seed for each item.
struct ItemsVisitor<'a>(ValueSeed<'a>);

impl<T: Type> Type for Array<T> {
    const SIGNATURE: &'static Signature = Vec::<T>::SIGNATURE;
}

impl Type for Dictionary<'_> {
    const SIGNATURE: &'static Signature = BTreeMap::<&str, Variant<'_>>::SIGNATURE;
}

impl Type for Value<'_> {
    const SIGNATURE: &'static Signature = Variant::SIGNATURE;
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Array<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_seq(ArrayVisitor(PhantomData))
    }
}

impl<'de> Deserialize<'de> for Dictionary<'de> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_map(DictionaryVisitor)
    }
}

impl<'de> Deserialize<'de> for Value<'de> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        // Some bindings wrap a value in a variant twice.
        ValueSeed { signature: "v", variants_left: 2, allows_array: true }.deserialize(input)
    }
}

impl<'de> DeserializeSeed<'de> for ValueSeed<'de> {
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
            b"v" if self.variants_left > 0 => return input.deserialize_seq(VariantVisitor(self)),
            [b'a', first, ..] if *first != b'{' && self.allows_array => {
                let signature = &self.signature[1..];
                let item = ValueSeed { signature, variants_left: 1, allows_array: false };
                Content::Array(input.deserialize_seq(ItemsVisitor(item))?)
            }
            _ => Content::Unsupported,
        };
        Ok(Value { signature: self.signature, content })
    }
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for ArrayVisitor<T> {
    type Value = Array<T>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Array<T>, A::Error> {
        let mut array = Array(Vec::new());
        while !array.is_too_long()
            && let Some(item) = input.next_element()?
        {
            array.0.push(item);
        }
        Ok(array)
    }
}

impl<'de> Visitor<'de> for ItemsVisitor<'de> {
    type Value = Array<Value<'de>>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Self::Value, A::Error> {
        let mut array = Array(Vec::new());
        while !is_array_truncated(&array)
            && let Some(item) = input.next_element_seed(self.0)?
        {
            array.0.push(item);
        }
        Ok(array)
    }
}

impl<'de> Visitor<'de> for DictionaryVisitor {
    type Value = Dictionary<'de>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a dictionary")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut input: A) -> Result<Dictionary<'de>, A::Error> {
        let mut entries = Vec::new();
        while let Some((name, value)) = input.next_entry::<&str, Value<'_>>()? {
            let is_last = is_truncated(&value) || entries.len() == MAX_DICTIONARY_ENTRIES;
            entries.push((name, value));
            if is_last {
                break;
            }
        }
        Ok(Dictionary(entries))
    }
}

impl<'de> Visitor<'de> for VariantVisitor<'de> {
    type Value = Value<'de>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a variant")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Value<'de>, A::Error> {
        let signature = input.next_element()?.ok_or_else(|| Error::invalid_length(0, &self))?;
        let content = ValueSeed { signature, variants_left: self.0.variants_left - 1, ..self.0 };
        input.next_element_seed(content)?.ok_or_else(|| Error::invalid_length(1, &self))
    }
}

/// Whether reading stopped inside this value, so that nothing after it can be read.
fn is_truncated(value: &Value<'_>) -> bool {
    match &value.content {
        Content::Unsupported => true,
        Content::Array(array) => is_array_truncated(array),
        _ => false,
    }
}

fn is_array_truncated(array: &Array<Value<'_>>) -> bool {
    array.is_too_long() || array.0.last().is_some_and(is_truncated)
}
