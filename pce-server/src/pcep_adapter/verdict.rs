//! Asks the service, and sorts its answer into one verdict for each request.

use std::sync::Arc;

use pce_service::{Address, Cause, Effort, Failure, Invalid, NoAnswer, Part, Path, PathKey, PathQuery, PathSegment};
use pcep::object::{ErrorCode, Object, PathKeys, RpFlags};
use pcep::subobject::Element;
use rwa_core::Ted;
use smallvec::SmallVec;

use super::Peer;
use super::job::Member;
use super::no_path::{NoPathReply, cause_of_set};
use super::read::{self, ReplyForm, SetRules, Stop};
use super::waiting::Group;

/// The answer to one request.
pub(super) enum Verdict<'a> {
    /// With the objects that describe the whole set, for a member of one.
    Paths {
        ted: &'a Ted,
        paths: &'a [Path],
        form: &'a ReplyForm,
        set: Option<&'a [Object]>,
    },
    /// The segment behind a path key.
    Expansion(Arc<PathSegment>),
    NoPath(Box<NoPathReply>),
    Refused(ErrorCode),
}

impl From<Stop> for Verdict<'_> {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Invalid(code) | Stop::Unsupported(code) => Self::Refused(code),
            Stop::Unmet(reply) => Self::NoPath(reply),
        }
    }
}

/// Gives each member its verdict, or none at all. With `groups` they are a synchronised set.
pub(super) fn ask(
    peer: &Peer,
    groups: &[Group],
    members: &[Member],
    effort: Effort,
    hold: bool,
    mut give: impl FnMut(&Member, Verdict),
) -> Result<(), NoAnswer> {
    if let ([member], []) = (members, groups)
        && let Some(verdict) = expand(peer, member)
    {
        give(member, verdict);
        return Ok(());
    }
    let rules = match (!groups.is_empty()).then(|| SetRules::read(groups, members)).transpose() {
        Ok(rules) => rules,
        Err(stop) => {
            members.iter().for_each(|member| give(member, stop.clone().into()));
            return Ok(());
        }
    };
    // The optional objects that the service has turned down, by the position of their request.
    let mut dropped: Vec<(usize, Part)> = Vec::new();
    let (mut answer, forms) = loop {
        let mut query = PathQuery::new(Vec::with_capacity(members.len()));
        let (mut forms, mut stops) = (SmallVec::<[ReplyForm; 1]>::new(), Vec::new());
        for (index, member) in members.iter().enumerate() {
            let is_dropped = |part| dropped.contains(&(index, part));
            match read::read(peer, member.request(), rules.as_ref(), &is_dropped, &mut query.members) {
                Ok(form) => forms.push(form),
                Err(stop) => stops.push((index, stop)),
            }
        }
        if !stops.is_empty() {
            abandon(groups, members, stops, give);
            return Ok(());
        }
        if let Some(rules) = &rules {
            (query.diversity, query.bounds) = (rules.diversity.clone(), rules.bounds.clone());
        }
        (query.effort, query.hold) = (effort, hold);
        // The border node of a loose hop would find the lightpath held, and could not show that it is held for it.
        query.hold_lightpaths = !forms.iter().any(ReplyForm::has_loose_lightpaths);
        query.hidden = peer.policy.path_keys && forms.iter().any(|form| form.detail.is_some());
        let (answer, before) = (peer.adapter.service.answer(&query)?, dropped.len());
        for (index, (outcome, member)) in answer.outcomes.iter().zip(members).enumerate() {
            if let Err(Failure::Invalid(invalid, Some(part))) = outcome
                && matches!(refusal(invalid), Stop::Unsupported(_))
                && read::is_optional(member.request().objects, *part)
                && !dropped.contains(&(index, *part))
            {
                dropped.push((index, *part));
            }
        }
        if dropped.len() == before {
            break (answer, forms);
        }
    };
    let totals = rules.map(|rules| rules.totals(groups, &answer));
    for ((outcome, member), form) in std::mem::take(&mut answer.outcomes).into_iter().zip(members).zip(&forms) {
        match outcome {
            Ok(paths) => {
                give(member, Verdict::Paths { ted: answer.ted(), paths: &paths, form, set: totals.as_deref() })
            }
            Err(Failure::Invalid(invalid, _)) => give(member, refusal(&invalid).into()),
            Err(Failure::NoPath(no_path)) => {
                let reply = NoPathReply::of(*no_path, answer.snapshot(), member.request().objects, groups);
                give(member, Verdict::NoPath(reply.ignoring(&form.ignored)));
            }
            Err(_) => give(member, Verdict::Refused(ErrorCode::UNSUPPORTED_PARAMETER)),
        }
    }
    Ok(())
}

/// `None` unless the request is for the segment behind a key (RFC 5520, 3.2.3).
fn expand(peer: &Peer, member: &Member) -> Option<Verdict<'static>> {
    member.rp().filter(|rp| rp.flags.contains(RpFlags::PATH_KEY)).and_then(|_| member.request().check().ok())?;
    let segment = match member.request().find::<PathKeys>()?.0.first().map(|hop| &hop.element) {
        Some(&Element::PathKey { key, pce }) => {
            let asker = Address::Ip(peer.policy.router_id.unwrap_or(peer.address));
            peer.adapter.service.expand(PathKey { key, pce }, asker)
        }
        _ => Err(Cause::UnknownKey),
    };
    Some(segment.map_or_else(|cause| Verdict::NoPath(NoPathReply::new(cause)), Verdict::Expansion))
}

/// RFC 5440, 7.13.3: a member that cannot be read takes the rest of its set along.
fn abandon(groups: &[Group], members: &[Member], stops: Vec<(usize, Stop)>, mut give: impl FnMut(&Member, Verdict)) {
    let is_refused = stops.iter().any(|(_, stop)| !matches!(stop, Stop::Unmet(_)));
    let mut stops = stops.into_iter().peekable();
    for (index, member) in members.iter().enumerate() {
        let stop = match stops.next_if(|&(own, _)| own == index) {
            Some((_, Stop::Unmet(_))) | None if is_refused => refusal(&Invalid::OtherMember),
            Some((_, stop)) => stop,
            None => Stop::Unmet(NoPathReply::new(cause_of_set(groups)).blaming_set(groups)),
        };
        give(member, stop.into());
    }
}

fn refusal(invalid: &Invalid) -> Stop {
    match invalid {
        Invalid::LabelsWithoutLink => Stop::Invalid(ErrorCode::MALFORMED_OBJECT),
        Invalid::NoSuchLink => Stop::Invalid(ErrorCode::RWA_ENCODING),
        Invalid::OtherMember => Stop::Invalid(ErrorCode::SYNCHRONIZED_REQUEST_MISSING),
        Invalid::MixedGrids => Stop::Unsupported(ErrorCode::LABEL_NOT_MET),
        Invalid::TooManyLabelLimits => Stop::Unsupported(ErrorCode::RWA_MEMORY),
        _ => Stop::Unsupported(ErrorCode::UNSUPPORTED_PARAMETER),
    }
}
