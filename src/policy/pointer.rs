//! JSON Pointers (RFC 6901), in which `*` stands for every item of a list.
//!
//! All of a policy's pointers form one tree, so that one pass over a call's arguments finds the
//! values for every rule of every caller.

use std::collections::HashMap;

use crate::json::{lookalike, scan};
use crate::jsonc::{Node, Problem};
use crate::text::fold;

const EVERY_ITEM: &str = "*";

#[derive(Debug)]
pub(crate) struct Pointer {
    pub written: String,
    pub segments: Vec<String>,
    /// Whether an absent value passes.
    pub optional: bool,
}

impl Pointer {
    pub fn read(node: Node<'_>, optional: bool) -> Result<Self, Problem> {
        let written = node.text()?;
        let escapes_ok = written.split('~').skip(1).all(|rest| rest.starts_with(['0', '1']));
        let Some(path) = written.strip_prefix('/').filter(|_| escapes_ok) else {
            return Err(node.must_be("a JSON Pointer, such as \"/total\" or \"/items/*/quantity\""));
        };
        let segments = path.split('/').map(|step| step.replace("~1", "/").replace("~0", "~"));
        Ok(Self { written: written.to_owned(), segments: segments.collect(), optional })
    }

    /// The pointer to a top-level member, which may be absent.
    pub fn of_key(key: &str) -> Self {
        Self { written: ["/", key].concat(), segments: vec![key.to_owned()], optional: true }
    }

    /// The value that it names in well-formed `json`, if there is one.
    pub fn only_value<'a>(&self, json: &'a str) -> Result<Option<&'a str>, AmbiguousValue> {
        let tree = PointerTree::of([self].into_iter());
        match tree.search(json.trim_ascii_start()).0.values(self) {
            Ok([value]) => Ok(Some(value.json)),
            Ok([]) | Err(DeadEnd::Missing | DeadEnd::WrongShape) => Ok(None),
            Ok(_) | Err(DeadEnd::Ambiguous(_)) => Err(AmbiguousValue),
        }
    }
}

/// A key is repeated, or another could be taken for it.
pub(crate) struct AmbiguousValue;

/// Where some pointer leads, or passes through.
#[derive(Debug, Default)]
struct Place {
    /// The next places, by their segment.
    next: HashMap<String, usize>,
    /// The same by their folded segment, since a key in another letter case is ambiguous.
    by_folded_key: HashMap<String, Vec<(String, usize)>>,
    by_index: HashMap<usize, Vec<usize>>,
    ends_a_pointer: bool,
}

/// The root is the first place.
#[derive(Debug)]
pub(super) struct PointerTree(Vec<Place>);

impl PointerTree {
    pub fn of<'p>(pointers: impl Iterator<Item = &'p Pointer>) -> Self {
        let mut places = vec![Place::default()];
        for pointer in pointers {
            let mut at = 0;
            for segment in &pointer.segments {
                let new = places.len();
                let Some(place) = places.get_mut(at) else { break };
                at = *place.next.entry(segment.clone()).or_insert(new);
                if at == new {
                    let alike = place.by_folded_key.entry(fold(segment).into_owned()).or_default();
                    alike.push((segment.clone(), new));
                    if let Ok(index) = segment.parse() {
                        place.by_index.entry(index).or_default().push(new);
                    }
                    places.push(Place::default());
                }
            }
            if let Some(end) = places.get_mut(at) {
                end.ends_a_pointer = true;
            }
        }
        Self(places)
    }

    /// Passes over the well-formed value that starts `json`, and returns what follows it too.
    pub fn search<'a>(&self, json: &'a str) -> (Found<'_, 'a>, &'a str) {
        let mut found = Found { tree: self, places: HashMap::new() };
        let rest = found.visit(0, json);
        (found, rest)
    }
}

/// One value that a pointer names.
pub(super) struct Value<'a> {
    pub json: &'a str,
    /// How many items it has, if it is a list.
    pub items: u32,
}

/// What a document holds at one place.
#[derive(Default)]
struct Contents<'a> {
    objects: usize,
    lists: usize,
    scalars: usize,
    /// How many of these were an object's member, and not a list's item.
    members: usize,
    ambiguity: Option<String>,
    values: Vec<Value<'a>>,
}

impl Contents<'_> {
    fn count(&self) -> usize {
        self.objects + self.lists + self.scalars
    }
}

/// Why a pointer does not lead to values.
pub(super) enum DeadEnd<'f> {
    Missing,
    /// Something on the way is not the object or list that the pointer needs.
    WrongShape,
    Ambiguous(&'f str),
}

/// What one document holds at the places of a tree.
pub(super) struct Found<'t, 'a> {
    tree: &'t PointerTree,
    places: HashMap<usize, Contents<'a>>,
}

impl<'a> Found<'_, 'a> {
    /// Each value that `pointer`, which is one of the tree's, names.
    pub fn values(&self, pointer: &Pointer) -> Result<&[Value<'a>], DeadEnd<'_>> {
        let (mut at, nothing) = (0, Contents::default());
        for segment in &pointer.segments {
            let parent = self.places.get(&at).unwrap_or(&nothing);
            let next = self.tree.0.get(at).and_then(|place| place.next.get(segment));
            at = *next.ok_or(DeadEnd::Missing)?;
            if let Some(why) = self.places.get(&at).and_then(|child| child.ambiguity.as_ref()) {
                return Err(DeadEnd::Ambiguous(why));
            }
            let child = self.places.get(&at).unwrap_or(&nothing);
            // In an object `*` is an ordinary key. Without that key, the object stands where a
            // list may have been meant, and must not pass for an absent value.
            let misfits = match segment.as_str() {
                EVERY_ITEM => child.members < parent.objects,
                key => parent.lists > 0 && key.parse::<usize>().is_err(),
            };
            if misfits || parent.scalars > 0 {
                return Err(DeadEnd::WrongShape);
            }
            if segment != EVERY_ITEM && child.count() < parent.count() && !pointer.optional {
                return Err(DeadEnd::Missing);
            }
        }
        Ok(self.places.get(&at).map_or(&[], |contents| &contents.values))
    }

    fn visit(&mut self, at: usize, json: &'a str) -> &'a str {
        let Some(place) = self.tree.0.get(at) else { return scan::skip(json) };
        let (first, mut items) = (json.bytes().next(), 0);
        let rest = match first {
            Some(b'{') if !place.next.is_empty() => {
                scan::members(json, |key, value| self.visit_member(place, key, value))
            }
            Some(b'[') => {
                let every_item = place.next.get(EVERY_ITEM);
                scan::items(json, |item| {
                    let by_index = place.by_index.get(&items).into_iter().flatten();
                    items += 1;
                    let visits = by_index.chain(every_item).map(|next| self.visit(*next, item));
                    visits.fold(None, |_, rest| Some(rest)).unwrap_or_else(|| scan::skip(item))
                })
            }
            _ => scan::skip(json),
        };
        let contents = self.places.entry(at).or_default();
        match first {
            Some(b'{') => contents.objects += 1,
            Some(b'[') => contents.lists += 1,
            _ => contents.scalars += 1,
        }
        if place.ends_a_pointer {
            contents.values.push(Value { json: scan::before(json, rest), items: items as u32 });
        }
        rest
    }

    fn visit_member(&mut self, parent: &Place, key: &str, value: &'a str) -> &'a str {
        let mut rest = None;
        for (segment, at) in parent.by_folded_key.get(&*fold(key)).into_iter().flatten() {
            let contents = self.places.entry(*at).or_default();
            if segment == key {
                contents.members += 1;
                rest = Some(self.visit(*at, value));
            } else {
                contents.ambiguity.get_or_insert_with(|| lookalike(key, segment));
            }
        }
        rest.unwrap_or_else(|| scan::skip(value))
    }
}
