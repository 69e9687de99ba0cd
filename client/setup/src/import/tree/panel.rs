//! Finds every node that describes a panel, and judges which are likeliest to be the real one.

use frontpanel_files::soc::{Soc, compatible_words};
use frontpanel_linux::lookup::bitbang::compatible_chip;
use frontpanel_model::board::GENERIC;
use frontpanel_model::names::quote;

use super::bus;
use super::node::{Node, Tree};
use super::vendor::VendorNode;
use crate::hardware::Hardware;
use crate::import::error::ImportError;
use crate::import::words::Words;

/// A limit far above any real tree, because each panel costs a search through the known boxes.
const MAX_PANELS: usize = 64;

const SHARED_TREE_NOTE: &str = "This device tree serves many boxes, and its node suits only some of \
    them. On the others these lines may belong to something else, so look for your box in \
    `frontpanelctl boxes` first.";

struct Finding {
    node: String,
    is_android: bool,
    panel: Result<Hardware, ImportError>,
}

/// The likeliest panels in these trees, which differ in their lines. `soc` is used if a tree names none.
pub fn likeliest(trees: &[Tree], soc: Option<&Soc>) -> Result<Vec<Hardware>, ImportError> {
    let in_tree = |tree| {
        let soc = named_soc(tree).or(soc);
        Tree::nodes(tree).filter_map(move |node| examine(node, soc))
    };
    let all = trees.iter().flat_map(in_tree).take(MAX_PANELS);
    let (android, others): (Vec<Finding>, Vec<Finding>) =
        all.partition(|finding| finding.is_android);
    let (best, stale) = if others.is_empty() { (android, Vec::new()) } else { (others, android) };

    let mut panels: Vec<Hardware> = Vec::new();
    let mut unreadable: Vec<(String, ImportError)> = Vec::new();
    for Finding { node, panel, .. } in best {
        match panel {
            Ok(hardware) => add_once(&mut panels, hardware),
            Err(error) => unreadable.push((node, error)),
        }
    }
    if panels.is_empty() && !unreadable.is_empty() {
        return Err(unreadable.remove(0).1);
    }
    let passed_over = stale
        .iter()
        .map(|finding| format!("{} is passed over, since only Android reads it.", finding.node));
    let left_out =
        unreadable.iter().map(|(node, error)| format!("{node} is passed over: {error}."));
    let notes: Vec<String> = passed_over.chain(left_out).collect();
    for hardware in &mut panels {
        hardware.notes.extend(notes.clone());
    }
    Ok(panels)
}

fn named_soc(tree: &Tree) -> Option<&'static Soc> {
    Soc::in_device_tree(&compatible_words(tree.root().bytes("compatible")?))
}

/// Whether the tree is shared by many boxes, as Armbian's `rockchip,rk3318-box` is.
fn serves_many_boxes(tree: &Tree) -> bool {
    let first =
        |property: &str| tree.root().strings(property).into_iter().next().unwrap_or_default();
    let is_named_after_soc = first("compatible").strip_suffix("-box").is_some_and(|name| {
        let last_word = compatible_words(name.as_bytes()).pop();
        Soc::in_device_tree(last_word.as_slice()).is_some()
    });
    is_named_after_soc || Words::of(&first("model")).has_any(&["generic"])
}

fn examine(node: Node<'_>, soc: Option<&Soc>) -> Option<Finding> {
    if !node.is_enabled() {
        return None;
    }
    let vendor_node = VendorNode::of(node);
    let on_own_lines = vendor_node.as_ref().and_then(|own| own.panel(soc).transpose());
    let mut panel = on_own_lines.or_else(|| {
        let chip = compatible_chip(&node.strings("compatible"))?;
        bus::panel(node, node.parent()?, chip, soc).transpose()
    })?;
    if let Ok(hardware) = &mut panel
        && serves_many_boxes(node.tree)
    {
        hardware.is_from_shared_tree = true;
        hardware.notes.insert(0, SHARED_TREE_NOTE.into());
    }
    let is_android = vendor_node.is_some_and(|own| own.is_android);
    Some(Finding { node: format!("The node {}", quote(&node.path())), is_android, panel })
}

/// Adds a panel. Of two nodes on the same lines, the one that describes the LEDs wins.
fn add_once(panels: &mut Vec<Hardware>, new: Hardware) {
    let place = |hardware: &Hardware| (hardware.wiring.connection.clone(), hardware.wiring.address);
    match panels.iter_mut().find(|known| place(known) == place(&new)) {
        Some(known) if known.board.name == GENERIC && new.board.name != GENERIC => *known = new,
        Some(_) => {}
        None => panels.push(new),
    }
}
