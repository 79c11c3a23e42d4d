//! Label restrictions (RFC 8776, with the labels of RFC 9093), and the media channels of the impairment model.

use gmpls::{Grid, LabelSet, Spacing, Width};
use rwa_core::{Fault, SlotGranularity};
use serde_json::Value;

use crate::account::Ledger;
use crate::import::ImportOptions;
use crate::import::controller::Labels;
use crate::import::json::{self, Lenient, named};
use crate::words::quoted;

/// What a list of label restrictions says.
#[derive(Default, Clone, PartialEq)]
pub(super) struct Restricted {
    pub labels: Option<Labels>,
    pub slots: Option<SlotGranularity>,
}

/// One entry of the list. On the flexi grid its labels are centres.
struct Range {
    grid: Grid,
    step: i32,
    /// From its start to its end.
    whole: LabelSet,
    members: LabelSet,
}

/// Reads the `label-restrictions` of `holder`: the inclusive ranges, less the exclusive ones.
pub(super) fn restricted(holder: &Value, options: &ImportOptions, ledger: &mut Ledger) -> Result<Restricted, Fault> {
    let entries = holder.at("label-restrictions").at("label-restriction").items();
    let priority = |entry| leaf(entry, "priority").whole(|| "priority".to_owned());
    let weakest = entries.iter().map(priority).try_fold(None, |weakest, it| it.map(|it| it.max(weakest)))?;
    let (mut all, mut slots) = (None::<Labels>, None);
    for entry in entries {
        if priority(entry)?.is_some_and(|it| Some(it) < weakest) {
            ledger.leave_out("label range", "for a priority that may preempt");
            continue;
        }
        if leaf(entry.at("label-start"), "direction").is("reverse") {
            ledger.leave_out("label range", "for the reverse direction, which has the ranges of its own link");
            continue;
        }
        let Some(range) = range(entry, options, ledger)? else {
            ledger.leave_out("label range", "whose start is no wavelength or frequency");
            continue;
        };
        let empty = LabelSet::new;
        let all =
            all.get_or_insert_with(|| Labels { grid: range.grid, supported: empty(), free: None, taken: empty() });
        if all.grid != range.grid {
            let problem = format!("its ranges are on two grids, {} and {}", all.grid, range.grid);
            return Err(Fault::new("label-restriction", problem).with_fix("keep those of one"));
        }
        let kind = entry.at("restriction");
        if kind.is("exclusive") {
            // Nothing is known to be free between an excluded centre and the next one.
            let margin = if range.grid == Grid::Flexi { range.step - 1 } else { 0 };
            all.taken = all.taken.union(&widened(&range.members, margin, margin));
        } else if kind.is("inclusive") || kind.is_null() {
            all.supported = all.supported.union(&range.whole);
            all.free = Some(all.free.take().unwrap_or_default().union(&range.members));
            slots = slots.or(granularity(entry, &range)?);
        } else {
            return Err(Fault::new("restriction", format!("{kind} is neither inclusive nor exclusive")));
        }
    }
    Ok(Restricted { labels: all.map(|all| if all.grid == Grid::Flexi { in_slices(all) } else { all }), slots })
}

/// A free centre n frees the slices n - 1 and n (RFC 8363, 4.1).
fn in_slices(centres: Labels) -> Labels {
    let runs = centres.taken.ranges().map(|run| match run.into_inner() {
        // Its neighbours would free both slices of a lone centre.
        (first, last) if first == last => first.saturating_sub(1)..=last,
        (first, last) => first..=last - 1,
    });
    Labels {
        grid: Grid::Flexi,
        supported: widened(&centres.supported, 1, 0),
        free: centres.free.map(|free| widened(&free.difference(&centres.taken), 1, 0)),
        taken: runs.flatten().collect(),
    }
}

fn widened(labels: &LabelSet, below: i32, above: i32) -> LabelSet {
    let clamped = |n: i32| n.clamp(i16::MIN.into(), i16::MAX.into()) as i16;
    let runs =
        labels.ranges().map(|run| clamped(i32::from(*run.start()) - below)..=clamped(i32::from(*run.end()) + above));
    runs.fold(LabelSet::new(), |all, run| all.union(&run.into()))
}

fn range(entry: &Value, options: &ImportOptions, ledger: &mut Ledger) -> Result<Option<Range>, Fault> {
    let (first, steps) = (entry.at("label-start"), entry.at("label-step"));
    let Some(key) = ["dwdm-n", "cwdm-n", "flexi-n"].into_iter().find(|key| json::holds(first, key)) else {
        return Ok(None);
    };
    let grid = match key {
        "dwdm-n" => Grid::Dwdm(spacing(leaf(steps, "wson-dwdm-channel-spacing"), options, ledger)?),
        "cwdm-n" => Grid::Cwdm,
        _ => Grid::Flexi,
    };
    let step = leaf(steps, if grid == Grid::Flexi { "flexi-n-step" } else { "generic" });
    let step = step.whole(|| "label-step".to_owned())?.unwrap_or(1);
    let step = u8::try_from(step).ok().filter(|&step| step > 0);
    let step = step.ok_or_else(|| Fault::new("label-step", "the step is not from 1 to 255"))?;
    let Some(start) = label(leaf(first, key), "label-start")? else { return Ok(None) };
    let end = label(leaf(entry.at("label-end"), key), "label-end")?;
    if end.is_some_and(|end| end < start) {
        return Err(Fault::new("label-end", "the range runs backwards").with_fix("put the lower end first"));
    }
    let bits = bits(entry.at("range-bitmap"), "range-bitmap")?;
    let last = end.unwrap_or(if bits.is_some() { i16::MAX } else { start });
    let labels = (start..=last).step_by(step.into());
    let members: Vec<i16> = match &bits {
        None => labels.collect(),
        Some(bits) if bits.iter().skip(labels.clone().count()).any(|&is_set| is_set) => {
            return Err(Fault::new("range-bitmap", "a bit is set beyond the end of the range"));
        }
        Some(bits) => labels.zip(bits).filter(|(_, is_set)| **is_set).map(|(label, _)| label).collect(),
    };
    let whole = (start..=end.or(members.last().copied()).unwrap_or(start)).into();
    // The spectrum between two neighbouring centres goes with them.
    let are_joined = |one: &i16, next: &i16| grid == Grid::Flexi && next.abs_diff(*one) == u16::from(step);
    let members = members.chunk_by(are_joined).flat_map(|run| run[0]..=run[run.len() - 1]).collect();
    Ok(Some(Range { grid, step: step.into(), whole, members }))
}

fn spacing(identity: &Value, options: &ImportOptions, ledger: &mut Ledger) -> Result<Spacing, Fault> {
    let Some(text) = identity.text() else {
        if let Some(Grid::Dwdm(given)) = options.band.as_ref().and_then(|band| Some(band.as_ref()?.grid)) {
            return Ok(given);
        }
        ledger.tally("label range", "gives no spacing, which is taken as 50 GHz; --spacing gives another");
        return Ok(Spacing::Ghz50);
    };
    let name = json::local(&text).to_lowercase().replace('p', ".");
    let ghz = name.strip_prefix("dwdm-").and_then(|rest| rest.strip_suffix("ghz")?.parse().ok());
    ghz.and_then(Spacing::from_ghz).ok_or_else(|| {
        Fault::new("label-step", format!("{} is not a DWDM spacing", quoted(&text)))
            .with_fix("give one like dwdm-50ghz")
    })
}

fn granularity(entry: &Value, range: &Range) -> Result<Option<SlotGranularity>, Fault> {
    let min_width = width(leaf(entry, "min-slot-width-factor"), "min-slot-width-factor")?.unwrap_or(Width::MIN);
    let slots = SlotGranularity { centre_step: range.step as u16, width_step: Width::MIN, min_width };
    Ok((range.grid == Grid::Flexi && (range.step > 1 || min_width != Width::MIN)).then_some(slots))
}

/// The slices under the media channels of a link.
pub(super) fn lit(section: &Value, ledger: &mut Ledger) -> Result<Option<Labels>, Fault> {
    let mut taken = LabelSet::new();
    let groups = section.at("media-channel-groups");
    for channel in ["media-channel", "media-channels"].into_iter().flat_map(|key| named(groups, key)) {
        match (label(channel.at("flexi-n"), "flexi-n")?, width(channel.at("flexi-m"), "flexi-m")?) {
            (Some(n), Some(m)) => taken = taken.union(&LabelSet::from(n..=n).slices_of_slots(m)),
            _ => ledger
                .leave_out("media channel", "lacking flexi-n or flexi-m, so slices that are lit may pass for free"),
        }
    }
    Ok((!taken.is_empty()).then(|| Labels { grid: Grid::Flexi, supported: LabelSet::new(), free: None, taken }))
}

/// The bits of a `hex-string`, from the rightmost.
pub(super) fn bits(value: &Value, place: &str) -> Result<Option<Vec<bool>>, Fault> {
    let Some(text) = value.text() else { return Ok(None) };
    let digits = text.trim_start_matches("0x").chars().rev().filter(|&c| c != ':').map(|c| c.to_digit(16));
    let digits = digits.collect::<Option<Vec<_>>>().ok_or_else(|| {
        Fault::new(place, format!("{} is not hexadecimal", quoted(&text))).with_fix("write it like 01:ff")
    })?;
    Ok(Some(digits.into_iter().flat_map(|digit| [1, 2, 4, 8].map(|bit| digit & bit != 0)).collect()))
}

/// A leaf at any depth, as each version of the models wraps it differently.
fn leaf<'a>(holder: &'a Value, key: &str) -> &'a Value {
    json::find(holder, key).unwrap_or(&Value::Null)
}

fn label(value: &Value, place: &str) -> Result<Option<i16>, Fault> {
    match value.number(|| place.to_owned())? {
        Some(n) if f64::from(n as i16) != n => {
            Err(Fault::new(place, format!("{n} is not a label from -32768 to 32767")))
        }
        n => Ok(n.map(|n| n as i16)),
    }
}

fn width(value: &Value, place: &str) -> Result<Option<Width>, Fault> {
    let checked = |m: u32| {
        let width = u16::try_from(m).ok().and_then(Width::new);
        width.ok_or_else(|| Fault::new(place, format!("no slot is {m} times 12.5 GHz wide")))
    };
    value.whole(|| place.to_owned())?.map(checked).transpose()
}
