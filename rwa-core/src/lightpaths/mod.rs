//! Named lightpaths. What they take counts as in use, without being written anywhere else.
//!
//! A TED with lightpaths is the network that searches see: the declared one, with their links added and their claims
//! lit. A change puts only the sites that it touches afresh. One to the links of lightpaths starts all over.

mod advertised;
mod error;
mod noise;
mod overlay;
mod placed;
mod room;

use std::collections::{BTreeSet, HashSet};
use std::ops::Bound;
use std::sync::Arc;

pub use error::{Clash, LightpathError};
use overlay::make_idle;
pub use placed::State;

use crate::model::composed;
use crate::ted::{Action, Overlay, Site};
use crate::{Lightpath, LinkId, NodeId, Placed, Port, StoredPath, Ted};

const MAX_LIGHTPATHS: usize = 1_000_000;

impl Ted {
    /// The network as its sources give it, without what lightpaths take and without their links.
    ///
    /// Its ids are those of this TED, in which the links of lightpaths come last.
    pub fn declared(&self) -> &Self {
        self.overlay.as_ref().map_or(self, |overlay| &overlay.declared)
    }

    /// Whether it was given a list of lightpaths, even an empty one.
    pub fn lists_lightpaths(&self) -> bool {
        self.overlay.is_some()
    }

    /// Whether its declared counts are [a feed's](Self::laid_on_feed).
    pub fn counts_include_lightpaths(&self) -> bool {
        self.overlay.as_ref().is_some_and(|overlay| overlay.is_counted)
    }

    /// How many lightpaths it has.
    pub fn lightpath_count(&self) -> usize {
        self.overlay.as_ref().map_or(0, |overlay| overlay.by_name.size())
    }

    /// The lightpath of a name, however its accents are encoded.
    pub fn lightpath(&self, name: &str) -> Option<&Placed> {
        self.overlay.as_ref()?.by_name.get(&*composed(name))
    }

    /// Every lightpath, by name.
    pub fn lightpaths(&self) -> impl Iterator<Item = &Placed> {
        self.lightpaths_after("")
    }

    /// Those whose names come after one.
    pub fn lightpaths_after<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Placed> {
        let range = (Bound::Excluded(name), Bound::Unbounded);
        self.overlay.iter().flat_map(move |overlay| overlay.by_name.range::<str, _>(range)).map(|(_, placed)| placed)
    }

    /// The lightpaths that have a hop on a link, by name. Those that run over them are not among these.
    pub fn lightpaths_on(&self, link: LinkId) -> Vec<&Placed> {
        let uses = self.overlay.iter().flat_map(|overlay| overlay.uses.on_link(link));
        let mut names: Vec<_> = uses.map(|used| &*used.name).collect();
        // The two directions of a path lie side by side.
        names.dedup_by(|one, other| std::ptr::eq(*one, *other));
        names.sort_unstable();
        names.dedup();
        names.into_iter().filter_map(|name| self.lightpath(name)).collect()
    }

    /// Lights a lightpath that fits the network, takes nothing that another has, and [overbooks](Self::overbooked_by) nothing.
    ///
    /// It may overlap light of unknown owner, and run over links that are down.
    pub fn add_lightpath(&mut self, lightpath: Lightpath) -> Result<(), LightpathError> {
        let lightpath = lightpath.with_composed_names();
        match self.lightpath(&lightpath.name) {
            Some(_) => Err(LightpathError::Exists(lightpath.name)),
            None => self.put_lightpath(&lightpath.name.clone(), Some(lightpath)),
        }
    }

    /// Puts a lightpath in the place of the one with its name. Those that run over that must still fit.
    pub fn replace_lightpath(&mut self, lightpath: Lightpath) -> Result<(), LightpathError> {
        let lightpath = lightpath.with_composed_names();
        self.lightpath(&lightpath.name).ok_or_else(|| LightpathError::Unknown(lightpath.name.clone()))?;
        self.put_lightpath(&lightpath.name.clone(), Some(lightpath))
    }

    /// Frees all that a lightpath took, unless others run over it.
    pub fn remove_lightpath(&mut self, name: &str) -> Result<(), LightpathError> {
        let name = &*composed(name);
        let placed = self.lightpath(name).ok_or_else(|| LightpathError::Unknown(name.to_owned()))?;
        let rides = |it: &&Placed| it.lightpath.carriers().any(|carrier| carrier == name);
        let is_link = placed.lightpath.advertisement.is_some();
        let carried: Vec<_> = if is_link { self.lightpaths().filter(rides).collect() } else { Vec::new() };
        if !carried.is_empty() {
            let names = carried.iter().map(|it| it.lightpath.name.clone()).collect();
            return Err(LightpathError::Carries(name.to_owned(), names));
        }
        self.put_lightpath(name, None)
    }

    /// This TED's declared network with other lightpaths, of which those that do not fit are broken.
    ///
    /// It fails if a name comes twice, or one of `new` is malformed or takes what another has.
    pub fn with_lightpaths(&self, kept: Vec<Arc<Lightpath>>, new: Vec<Lightpath>) -> Result<Self, Vec<LightpathError>> {
        let new: Vec<_> = new.into_iter().map(Lightpath::with_composed_names).collect();
        let (mut names, mut errors) = (HashSet::<_>::from_iter(kept.iter().map(|it| &it.name)), Vec::new());
        for lightpath in &new {
            errors.extend(validate(lightpath, names.len()).err());
            errors.extend((!names.insert(&lightpath.name)).then(|| LightpathError::Exists(lightpath.name.clone())));
        }
        if !errors.is_empty() {
            return Err(errors);
        }
        let new_names: HashSet<_> = new.iter().map(|it| it.name.clone()).collect();
        let all = kept.into_iter().chain(new.into_iter().map(Arc::new)).collect();
        let (declared, is_counted) = (self.declared().without_tables(), self.counts_include_lightpaths());
        let (overlay, clashes) = Overlay::new(declared, all, |name| new_names.contains(name), is_counted);
        if clashes.is_empty() {
            Ok(Self::lit(overlay))
        } else {
            Err(clashes.into_iter().map(|clash| LightpathError::Clash(clash.into())).collect())
        }
    }

    /// Another network with this TED's lightpaths. Those that no longer fit are broken.
    ///
    /// It costs only as much as the changes if `declared` was made by changing [`Ted::declared`].
    #[must_use]
    pub fn laid_on(&self, declared: &Self) -> Self {
        let Some(before) = self.overlay.as_deref() else { return declared.declared().clone() };
        let declared = declared.declared().without_tables();
        self.following(before, &declared).unwrap_or_else(|| self.laid_afresh(declared, before.is_counted))
    }

    /// The same for the network of a feed, whose counts of converters and bandwidth include what lightpaths take.
    #[must_use]
    pub fn laid_on_feed(&self, declared: &Self) -> Self {
        let (declared, before) = (declared.declared().without_tables(), self.overlay.as_deref());
        let followed = before.filter(|before| before.is_counted).and_then(|before| self.following(before, &declared));
        followed.unwrap_or_else(|| self.laid_afresh(declared, true))
    }

    fn stored(&self) -> impl Iterator<Item = Arc<Lightpath>> {
        self.lightpaths().map(|placed| match (&placed.lightpath, placed.broken.is_some()) {
            (same, is_broken) if same.was_broken == is_broken => same.clone(),
            (other, was_broken) => Arc::new(Lightpath { was_broken, ..Lightpath::clone(other) }),
        })
    }

    fn laid_afresh(&self, declared: Self, is_counted: bool) -> Self {
        Self::lit(Overlay::new(declared, self.stored().collect(), |_| false, is_counted).0)
    }

    fn lit(overlay: Overlay) -> Self {
        // Without links of their own, lightpaths leave the graph and its tables as they are.
        let mut ted = if overlay.advertised.is_empty() { overlay.declared.clone() } else { overlay.idle.clone() };
        ted.views = Default::default();
        let all_links = (0..ted.links().len() as u32).map(LinkId).filter(|_| !overlay.advertised.is_empty());
        let all_nodes = (0..ted.nodes().len() as u32).map(NodeId).filter(|_| !overlay.advertised.is_empty());
        let (mut links, mut nodes) = (BTreeSet::from_iter(all_links), BTreeSet::from_iter(all_nodes));
        for site in overlay.uses.sites() {
            match site {
                Site::Link(link, _) => links.insert(link),
                Site::Node(node) => nodes.insert(node),
            };
        }
        links.into_iter().for_each(|link| ted.swap_link(link, overlay.lit_link(link)));
        nodes.into_iter().for_each(|node| ted.swap_node(node, overlay.lit_node(node)));
        ted.overlay = Some(Arc::new(overlay));
        ted
    }

    fn put_lightpath(&mut self, name: &str, lightpath: Option<Lightpath>) -> Result<(), LightpathError> {
        let lightpath = lightpath.map(|lightpath| Lightpath { was_broken: false, ..lightpath });
        lightpath.as_ref().map_or(Ok(()), |lightpath| validate(lightpath, self.lightpath_count()))?;
        let old = self.lightpath(name).map(|placed| &*placed.lightpath);
        let changes_links = old.into_iter().chain(&lightpath).any(|it| it.advertisement.is_some());
        let mut overlay = match self.overlay.as_deref() {
            Some(overlay) if !changes_links && !overlay.has_clashes => overlay.clone(),
            None if !changes_links => Overlay::new(self.without_tables(), Vec::new(), |_| false, false).0,
            _ => return self.put_afresh(name, lightpath),
        };
        let old = overlay.remove(name);
        let mut steps: Vec<_> = old.iter().flat_map(|it| overlay.sites(it)).map(|it| (Action::GiveBack, it)).collect();
        if let Some(lightpath) = lightpath {
            let placed = Placed::new(&overlay.idle, lightpath.into());
            placed.broken.clone().map_or(Ok(()), |why| Err(LightpathError::Unfit(name.to_owned(), why)))?;
            overlay.insert(placed.clone()).map_or(Ok(()), |clash| Err(LightpathError::Clash(clash.into())))?;
            let lacking = overlay.overbooked_by(&placed, old.as_ref());
            lacking.map_or(Ok(()), |why| Err(LightpathError::Unfit(name.to_owned(), why)))?;
            steps.extend(overlay.sites(&placed).into_iter().map(|it| (Action::Take, it)));
        }
        steps.sort_by_key(|&(_, (site, ..))| site);
        for steps in steps.chunk_by(|one, other| one.1.0 == other.1.0) {
            match steps[0].1.0 {
                Site::Link(id, part) => {
                    let mut link = self.link(id).clone();
                    if steps
                        .iter()
                        .all(|(action, (_, is_backup, claim))| overlay.acts_alone(*action, *is_backup, claim.as_ref()))
                    {
                        let claims = steps.iter().filter_map(|(action, (.., claim))| Some((*action, claim.as_ref()?)));
                        claims.for_each(|(action, claim)| claim.act_on_link(&mut link, action));
                    } else {
                        overlay.light_link(id, part, &mut link);
                    }
                    self.swap_link(id, link);
                }
                Site::Node(id) => self.swap_node(id, overlay.lit_node(id)),
            }
        }
        self.overlay = Some(Arc::new(overlay));
        Ok(())
    }

    fn put_afresh(&mut self, name: &str, lightpath: Option<Lightpath>) -> Result<(), LightpathError> {
        let kept = self.stored().filter(|it| it.name != name).collect();
        let next = self.with_lightpaths(kept, Vec::from_iter(lightpath)).map_err(|mut errors| errors.swap_remove(0))?;
        let lacking = |placed| next.overlay.as_ref()?.overbooked_by(placed, self.lightpath(name));
        if let Some(why) = next.lightpath(name).and_then(|placed| placed.broken.clone().or_else(|| lacking(placed))) {
            return Err(LightpathError::Unfit(name.to_owned(), why));
        }
        let breaks = |now: &&Placed| {
            now.broken.is_some() && self.lightpath(&now.lightpath.name).is_some_and(|it| it.broken.is_none())
        };
        let broken: Vec<_> = next.lightpaths().filter(breaks).map(|placed| placed.lightpath.name.clone()).collect();
        if !broken.is_empty() {
            return Err(LightpathError::Carries(name.to_owned(), broken));
        }
        *self = next;
        Ok(())
    }

    /// The TED on a network that differs from the last in state and figures alone; `None` for any other.
    fn following(&self, before: &Overlay, declared: &Self) -> Option<Self> {
        Arc::ptr_eq(&before.declared.directory, &declared.directory).then_some(())?;
        let (mut ted, mut overlay) = (self.clone(), Overlay { declared: declared.clone(), ..before.clone() });
        let (old, new) = (&before.declared.inventory, &declared.inventory);
        // The links of lightpaths come after those that they run over.
        let mut links: BTreeSet<_> = old.links.differing(&new.links).map(|index| LinkId(index as u32)).collect();
        while let Some(id) = links.pop_first() {
            let mut idle = overlay.link(id).clone();
            make_idle(&mut idle, overlay.is_counted);
            let has_new_figures = idle != *overlay.idle.link(id);
            if has_new_figures {
                overlay.idle.swap_link(id, idle);
            }
            let affects = |it: &&Placed| has_new_figures || it.link.is_some();
            let is_alike = !has_new_figures && overlay.advertised.is_empty();
            for placed in (if is_alike { Vec::new() } else { self.lightpaths_on(id) }).into_iter().filter(affects) {
                links.extend(overlay.place_again(placed, has_new_figures)?);
            }
            ted.swap_link(id, overlay.lit_link(id));
        }
        for id in old.nodes.differing(&new.nodes).map(|index| NodeId(index as u32)) {
            ted.swap_node(id, overlay.lit_node(id));
        }
        ted.overlay = Some(Arc::new(overlay));
        Some(ted)
    }
}

impl Overlay {
    /// Gives the lightpath's link if that has changed, and `None` where only a fresh start will do.
    fn place_again(&mut self, placed: &Placed, has_new_figures: bool) -> Option<Option<LinkId>> {
        let name = &placed.lightpath.name;
        if has_new_figures {
            self.remove(name);
            let again = Placed { link: placed.link, ..Placed::new(&self.idle, placed.lightpath.clone()) };
            let lacks_link = placed.link.is_none() && placed.lightpath.advertisement.is_some();
            (self.insert(again).is_none() && !self.has_clashes && !lacks_link).then_some(())?;
        }
        let Some(id) = placed.link else { return Some(None) };
        let old = self.link(id);
        let ports = [old.from.interface.port, old.to.interface.port];
        let link = advertised::link(&self.declared, self.by_name.get(name.as_str())?, ports, &|id| self.link(id))?;
        let has_changed = link != *old;
        if has_changed {
            Arc::make_mut(&mut self.advertised)[id.index() - self.declared.links().len()] = link;
        }
        Some(has_changed.then_some(id))
    }
}

impl Lightpath {
    /// The same, with its own name and those of its carriers as a TED keeps them: in Unicode's NFC.
    #[must_use]
    pub fn with_composed_names(mut self) -> Self {
        let carriers = self.paths.iter_mut().flat_map(|path| &mut path.hops).filter_map(|hop| hop.lightpath.as_mut());
        for name in carriers.chain([&mut self.name]).filter(|name| !name.is_ascii()) {
            *name = composed(name).into_owned();
        }
        self
    }

    /// Refuses a name that no TED takes.
    pub fn check_name(&self) -> Result<(), LightpathError> {
        let why = match &self.name {
            name if name.is_empty() || name.len() > Self::MAX_NAME => "a name has from 1 to 255 bytes",
            name if name.contains(char::is_control) => "a name has no control characters",
            // Clients take these out of a URL, even when they are escaped (RFC 3986, 5.2.4 and 6.2.2).
            name if name == "." || name == ".." => "a name is neither `.` nor `..`, which no URL can hold",
            _ => return Ok(()),
        };
        Err(LightpathError::Unfit(self.name.chars().take(Self::MAX_NAME).collect(), why.into()))
    }
}

/// What is wrong with a lightpath on any network, as one more beside so many `others`.
fn validate(lightpath: &Lightpath, others: usize) -> Result<(), LightpathError> {
    lightpath.check_name()?;
    let Lightpath { name, paths, advertisement, .. } = lightpath;
    let ends = |path: &StoredPath| Some((path.hops.first()?.from.clone(), path.hops.last()?.to.clone()));
    let rates = || paths.iter().flat_map(|path| [path.rate, path.reverse_rate]).flatten();
    let rules = [
        (advertisement.is_some_and(|link| link.ports.contains(&Some(Port(0)))), "a link has no port 0"),
        (others >= MAX_LIGHTPATHS, "a TED has at most 1,000,000 lightpaths"),
        (paths.is_empty() || paths.iter().any(|path| path.hops.is_empty()), "it needs a path, and each path a hop"),
        (paths.windows(2).any(|pair| ends(&pair[0]) != ends(&pair[1])), "its paths must have the same two ends"),
        (rates().any(|rate| !(rate.0.is_finite() && rate.0 >= 0.0)), "a rate is negative or not a number"),
        (
            advertisement.is_some() && paths.iter().any(|path| path.rate.is_none() && path.width.is_none()),
            "only one with a rate or a width can be a link",
        ),
    ];
    rules
        .iter()
        .find(|(is_broken, _)| *is_broken)
        .map_or(Ok(()), |&(_, why)| Err(LightpathError::Unfit(name.clone(), why.into())))
}
