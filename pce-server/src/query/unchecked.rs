//! What could not be checked, in words.

use rwa_core::{LinkId, Ted, Unchecked};

/// How many links a warning names.
const MOST_NAMED: usize = 3;

/// One sentence for each limit, of a path or of a whole TED.
pub fn warnings(ted: &Ted, unchecked: &[Unchecked]) -> Vec<String> {
    let sentence = |unchecked: &Unchecked| match unchecked {
        Unchecked::Reach(links) => format!("the reach is not checked: no length is known for {}", named(ted, links)),
        Unchecked::Noise(links) => format!("the GSNR is not checked: no noise is known for {}", named(ted, links)),
        Unchecked::Margin => "the margin is not checked: the path has no mode with a GSNR need".to_owned(),
        Unchecked::Delay(links) => format!("the delay is not checked: none is known for {}", named(ted, links)),
        Unchecked::Rate(links) => {
            format!("the rate is not checked: no mode or bandwidth is known for {}", named(ted, links))
        }
        _ => "a limit is not checked".to_owned(),
    };
    unchecked.iter().map(sentence).collect()
}

fn named(ted: &Ted, links: &[LinkId]) -> String {
    let name = |&id: &LinkId| {
        let link = ted.link(id);
        format!("{} - {}", ted.node(link.from.node).name, ted.node(link.to.node).name)
    };
    let first = links.iter().take(MOST_NAMED).map(name).collect::<Vec<_>>().join(", ");
    match links.len() {
        1 => format!("the link {first}"),
        count if count == ted.links().len() => "any link".to_owned(),
        ..=MOST_NAMED => format!("the links {first}"),
        count => format!("the links {first} and {} more", count - MOST_NAMED),
    }
}
