//! A device tree in memory, from a blob or from the running kernel.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use frontpanel_linux::lookup::bitbang::is_enabled;
use frontpanel_linux::sysfs::{self, entries};
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;

use super::blob::{self, Token};

/// Limits against a malicious or damaged tree. Real trees reach a tenth of them.
const MAX_DEPTH: usize = 64;
const MAX_NODES: usize = 40_000;
const MAX_FIXUPS: usize = 256;

#[derive(Default)]
pub struct Tree {
    /// A parent comes before its children, and the root is first.
    nodes: Vec<Entry>,
    phandles: BTreeMap<u32, usize>,
    /// The symbols that an overlay leaves to its base tree, by the phandles that stand in for them.
    symbols: BTreeMap<u32, String>,
    /// The tree's folder in sysfs, if it is the running kernel's.
    pub folder: Option<PathBuf>,
    /// The source named its pins, and they were given mainline's offsets, whichever kernel it was for.
    pub has_mainline_offsets: bool,
}

struct Entry {
    name: String,
    parent: Option<usize>,
    children: Vec<usize>,
    properties: BTreeMap<String, Vec<u8>>,
}

#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub tree: &'a Tree,
    index: usize,
}

impl Tree {
    pub fn from_blob(bytes: &[u8]) -> Result<Tree, ValueError> {
        let damaged = || invalid!("the device tree is damaged or cut short");
        let (mut tree, mut open): (Tree, Vec<usize>) = (Tree::default(), Vec::new());
        for token in blob::tokens(bytes).ok_or_else(damaged)? {
            match (token, open.last().copied()) {
                (Token::BeginNode { name }, parent)
                    if parent.is_some() || tree.nodes.is_empty() =>
                {
                    open.push(tree.add(name, parent, open.len())?);
                }
                (Token::Property { name, value }, Some(index)) => {
                    tree.set(index, name, value.into());
                }
                (Token::EndNode, Some(_)) => _ = open.pop(),
                _ => return Err(damaged()),
            }
        }
        if tree.nodes.is_empty() || !open.is_empty() {
            return Err(damaged());
        }
        tree.apply_fixups();
        Ok(tree)
    }

    pub fn from_folder(folder: &Path) -> Result<Tree, ValueError> {
        let mut tree = Tree { folder: Some(folder.to_owned()), ..Tree::default() };
        tree.add_from_folder(folder, None, 0)?;
        Ok(tree)
    }

    pub fn root(&self) -> Node<'_> {
        Node { tree: self, index: 0 }
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (0..self.nodes.len()).map(|index| Node { tree: self, index })
    }

    pub fn with_phandle(&self, phandle: u32) -> Option<Node<'_>> {
        self.phandles.get(&phandle).map(|&index| Node { tree: self, index })
    }

    /// The symbol, if the phandle is an overlay's reference to a node of its base tree.
    pub fn symbol_of(&self, phandle: u32) -> Option<&str> {
        self.symbols.get(&phandle).map(String::as_str)
    }

    /// An overlay lists where it uses each outside symbol, as `path:property:offset`. Each symbol
    /// gets a phandle from the top of the range, which compilers leave free.
    fn apply_fixups(&mut self) {
        let Some(fixups) = self.root().child("__fixups__") else { return };
        let fixups = fixups.entry().properties.clone();
        for ((symbol, places), phandle) in fixups.into_iter().zip((1..u32::MAX).rev()) {
            for place in sysfs::strings(&places).iter().take(MAX_FIXUPS) {
                if let Some(cell) = self.cell_at(place) {
                    *cell = phandle.to_be_bytes();
                }
            }
            self.symbols.insert(phandle, symbol);
        }
    }

    fn cell_at(&mut self, place: &str) -> Option<&mut [u8; 4]> {
        let [path, property, offset] = place.split(':').collect::<Vec<&str>>()[..] else {
            return None;
        };
        let mut names = path.split('/').filter(|name| !name.is_empty());
        let index = names.try_fold(self.root(), Node::child)?.index;
        self.nodes[index]
            .properties
            .get_mut(property)?
            .get_mut(offset.parse().ok()?..)?
            .first_chunk_mut()
    }

    fn add_from_folder(
        &mut self,
        folder: &Path,
        parent: Option<usize>,
        level: usize,
    ) -> Result<(), ValueError> {
        let (children, files): (Vec<PathBuf>, Vec<PathBuf>) =
            entries(folder).into_iter().partition(|entry| entry.is_dir());
        let index = self.add(sysfs::name(folder), parent, level)?;
        for file in files {
            if let Ok(value) = std::fs::read(&file) {
                self.set(index, sysfs::name(&file), value);
            }
        }
        children.iter().try_for_each(|child| self.add_from_folder(child, Some(index), level + 1))
    }

    fn add(
        &mut self,
        name: &str,
        parent: Option<usize>,
        level: usize,
    ) -> Result<usize, ValueError> {
        let index = self.nodes.len();
        if level > MAX_DEPTH || index > MAX_NODES {
            return Err(invalid!(
                "the device tree is too large; allowed: {MAX_NODES} nodes, {MAX_DEPTH} deep"
            ));
        }
        self.nodes.push(Entry {
            name: name.into(),
            parent,
            children: Vec::new(),
            properties: BTreeMap::new(),
        });
        if let Some(parent) = parent {
            self.nodes[parent].children.push(index);
        }
        Ok(index)
    }

    fn set(&mut self, index: usize, property: &str, value: Vec<u8>) {
        if matches!(property, "phandle" | "linux,phandle") {
            self.phandles.extend(sysfs::cells(&value).first().map(|&phandle| (phandle, index)));
        }
        self.nodes[index].properties.insert(property.into(), value);
    }
}

impl<'a> Node<'a> {
    /// The node's name, with the address after `@`.
    pub fn name(self) -> &'a str {
        &self.entry().name
    }

    pub fn path(self) -> String {
        self.parent().map_or(String::new(), |parent| format!("{}/{}", parent.path(), self.name()))
    }

    pub fn parent(self) -> Option<Node<'a>> {
        self.entry().parent.map(|index| Node { index, ..self })
    }

    /// The node's enabled children.
    pub fn children(self) -> impl Iterator<Item = Node<'a>> {
        let all = self.entry().children.iter().map(move |&index| Node { index, ..self });
        all.filter(|child| is_enabled(child.bytes("status").unwrap_or_default()))
    }

    pub fn child(self, name: &str) -> Option<Node<'a>> {
        self.children().find(|child| child.name() == name)
    }

    /// Whether the node and its parents are enabled. An overlay's `__local_fixups__` only repeats
    /// node names, so it is not.
    pub fn is_enabled(self) -> bool {
        self.name() != "__local_fixups__"
            && is_enabled(self.bytes("status").unwrap_or_default())
            && self.parent().is_none_or(Node::is_enabled)
    }

    pub fn is_compatible(self, part: &str) -> bool {
        self.strings("compatible").iter().any(|name| name.contains(part))
    }

    pub fn bytes(self, property: &str) -> Option<&'a [u8]> {
        self.entry().properties.get(property).map(Vec::as_slice)
    }

    pub fn property_names(self) -> impl Iterator<Item = &'a str> {
        self.entry().properties.keys().map(String::as_str)
    }

    pub fn cells(self, property: &str) -> Vec<u32> {
        sysfs::cells(self.bytes(property).unwrap_or_default())
    }

    pub fn cell(self, property: &str) -> Option<u32> {
        self.cells(property).first().copied()
    }

    pub fn strings(self, property: &str) -> Vec<String> {
        sysfs::strings(self.bytes(property).unwrap_or_default())
    }

    /// The number of the alias, such as `gpio2`, that leads to this node.
    pub fn alias_number(self, stem: &str) -> Option<u32> {
        let (aliases, path) = (self.tree.root().child("aliases")?, self.path());
        let mut leading_here = aliases
            .entry()
            .properties
            .iter()
            .filter(|(_, target)| sysfs::strings(target) == [path.as_str()]);
        leading_here.find_map(|(name, _)| name.strip_prefix(stem)?.parse().ok())
    }

    /// Whether a device of the running kernel, given by its folder in sysfs, is this node's.
    pub fn belongs_to(self, device: &Path) -> bool {
        let own = self
            .tree
            .folder
            .as_ref()
            .map(|folder| folder.join(self.path().trim_start_matches('/')));
        own.is_some() && device.join("of_node").canonicalize().ok() == own
    }

    fn entry(self) -> &'a Entry {
        &self.tree.nodes[self.index]
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}
