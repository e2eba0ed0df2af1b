//! JSON and JSON Lines. Values are kept as slices of the text, so numbers stay exact and have a line.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::sheet::{CAPACITY, DEMAND, LENGTH};
use super::{Draft, KERF_IN_FILE, Number, Piece, pair};
use crate::Result;
use crate::input::text::{Notation, Text, heading, quoted};

pub(super) fn read(text: &Text) -> Result<Vec<Draft>> {
    let reader = Reader { text, line_ends: text.content.match_indices('\n').map(|(at, _)| at).collect() };
    let mut drafts = Vec::new();
    for value in serde_json::Deserializer::from_str(&text.content).into_iter::<&RawValue>() {
        let value = value.map_err(|error| text.error(error.line(), format!("not valid JSON: {error}")))?;
        let objects = if value.get().starts_with('[') { reader.list(value)? } else { vec![value] };
        // A bare list of pieces, whose capacity the user gives.
        if let Some(&first) = objects.first()
            && reader.field(&reader.object(first)?, LENGTH)?.is_some_and(|l| !l.get().starts_with('['))
            && value.get().starts_with('[')
        {
            let pieces = objects.iter().map(|item| reader.piece(item)).collect::<Result<_>>()?;
            drafts.push(Draft { name: None, line: reader.line(value), capacity: None, pieces });
            continue;
        }
        for object in objects {
            drafts.push(reader.instance(object)?);
        }
    }
    Ok(drafts)
}

struct Reader<'a> {
    text: &'a Text,
    line_ends: Vec<usize>,
}

impl<'a> Reader<'a> {
    fn instance(&self, value: &'a RawValue) -> Result<Draft> {
        let (object, line) = (self.object(value)?, self.line(value));
        if let Some(kerf) = self.field(&object, &["kerf"])? {
            return Err(self.text.error(self.line(kerf), KERF_IN_FILE));
        }
        let numbers = |list| self.list(list)?.into_iter().map(|value| self.number(value)).collect();
        let pieces = match (self.field(&object, &["items", "pieces"])?, self.field(&object, LENGTH)?) {
            (Some(items), None) => {
                self.list(items)?.into_iter().map(|item| self.piece(item)).collect::<Result<_>>()?
            }
            (_, Some(lengths)) => {
                let demands = self.field(&object, DEMAND)?.map(numbers).transpose()?;
                if demands.is_none() {
                    self.refuse_unknown(&object, |value| value.starts_with('['))?;
                }
                pair(self.text, line, numbers(lengths)?, demands)?
            }
            (None, None) => return Err(self.text.error(line, "an instance needs `lengths` or `items`")),
        };
        let capacity = self.field(&object, CAPACITY)?.map(|value| self.number(value)).transpose()?;
        let name = self.field(&object, &["name"])?;
        let name =
            name.map(|name| serde_json::from_str(name.get()).unwrap_or_else(|_| name.get().to_owned()));
        Ok(Draft { name, line, capacity, pieces })
    }

    /// A length, a pair of a length and a demand, or an object.
    fn piece(&self, value: &'a RawValue) -> Result<Piece> {
        let (length, demand) = if value.get().starts_with('{') {
            let object = self.object(value)?;
            let demand = self.field(&object, DEMAND)?;
            if demand.is_none() {
                self.refuse_unknown(&object, |value| value.starts_with(|c: char| c.is_ascii_digit()))?;
            }
            let missing = || self.text.error(self.line(value), "an item needs a `length`");
            (self.field(&object, LENGTH)?.ok_or_else(missing)?, demand)
        } else if value.get().starts_with('[') {
            let [length, demand] = self.list(value)?[..] else {
                return Err(self.text.error(self.line(value), "expected a pair of a length and its demand"));
            };
            (length, Some(demand))
        } else {
            (value, None)
        };
        Ok((self.number(length)?, demand.map(|demand| self.number(demand)).transpose()?))
    }

    /// Demands are 1 where none are given, so a misspelt key for them must not pass unseen.
    fn refuse_unknown(&self, object: &Object<'a>, could_be_demand: impl Fn(&str) -> bool) -> Result<()> {
        let is_known = |key: &str| key == "id" || LENGTH.contains(&key);
        match object.0.iter().find(|(key, value)| !is_known(key) && could_be_demand(value.get())) {
            Some((key, value)) => {
                let cause = format!("no demand is given; if {} is the demand, call it `demand`", quoted(key));
                Err(self.text.error(self.line(value), cause))
            }
            None => Ok(()),
        }
    }

    fn field(&self, object: &Object<'a>, names: &[&str]) -> Result<Option<&'a RawValue>> {
        for name in names {
            let mut found = object.0.iter().filter(|(key, _)| key == name).map(|&(_, value)| value);
            match (found.next(), found.next()) {
                (_, Some(again)) => {
                    return Err(self.text.error(self.line(again), format!("`{name}` is given twice")));
                }
                (Some(value), None) => return Ok(Some(value)),
                (None, None) => {}
            }
        }
        Ok(None)
    }

    fn number(&self, value: &RawValue) -> Result<Number> {
        let (word, line) = (value.get().trim_matches('"').trim(), self.line(value));
        let value = Notation::detect([], '.').parse(word).map_err(|cause| self.text.error(line, cause))?;
        Ok(Number { value, line })
    }

    fn list(&self, value: &'a RawValue) -> Result<Vec<&'a RawValue>> {
        self.expect(value, "a list")
    }

    fn object(&self, value: &'a RawValue) -> Result<Object<'a>> {
        self.expect(value, "an object")
    }

    fn expect<T: Deserialize<'a>>(&self, value: &'a RawValue, what: &str) -> Result<T> {
        let unexpected =
            |_| self.text.error(self.line(value), format!("expected {what}, found {}", quoted(value.get())));
        serde_json::from_str(value.get()).map_err(unexpected)
    }

    fn line(&self, value: &RawValue) -> usize {
        let offset = value.get().as_ptr().addr().saturating_sub(self.text.content.as_ptr().addr());
        self.line_ends.partition_point(|&end| end < offset) + 1
    }
}

/// The entries of an object with their keys spelt as headings. A map would hide a key that is given twice.
struct Object<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Deserialize<'a> for Object<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Object(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Object<'a> {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = map.next_entry::<String, _>()? {
            self.0.push((heading(&key), value));
        }
        Ok(self)
    }
}
