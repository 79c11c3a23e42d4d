//! Synchronised sets whose members have not all arrived (RFC 5440, 7.13.3).

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::time::Instant;

use bytes::BytesMut;
use pcep::object::{ErrorCode, Object, PcepError, RequestId, Svec};
use pcep::tlv::Tlv;
use pcep::{Message, MessageType};

use super::job::{Member, Work};

/// The most that one session may keep waiting, in bytes on the wire. A set beyond it is refused at once.
const MAX_WAITING_BYTES: usize = 64 * 1024;
/// The most missing requests that one PCErr names.
const MAX_NAMED_MISSING: usize = 1024;

/// One SVEC, with the objects that follow it.
#[derive(Debug, Clone)]
pub(super) struct Group {
    pub svec: Svec,
    pub attributes: Vec<Object>,
    /// When its SyncTimer runs out.
    pub deadline: Instant,
}

/// Requests that are computed together: SVECs that share a request form one set.
#[derive(Debug, Default)]
pub(super) struct Set {
    pub groups: Vec<Group>,
    pub members: Vec<Member>,
}

impl Set {
    fn missing(&self) -> BTreeSet<RequestId> {
        let present: HashSet<_> = self.members.iter().filter_map(|member| member.request().id()).collect();
        self.groups.iter().flat_map(|group| &group.svec.requests).filter(|id| !present.contains(id)).copied().collect()
    }

    fn wire_len(&self) -> usize {
        let members = self.members.iter().flat_map(|member| &member.objects);
        let objects = self.groups.iter().flat_map(|group| &group.attributes).chain(members);
        let mut bytes = BytesMut::new();
        let length = Message::encode_objects(MessageType::REQUEST, objects, &mut bytes).map(|()| bytes.len());
        let svecs: usize = self.groups.iter().map(|group| 8 + 4 * group.svec.requests.len()).sum();
        svecs + length.unwrap_or(MAX_WAITING_BYTES)
    }

    /// Refuses each member but the cancelled ones, naming the requests that the set lacks.
    pub fn give_up(mut self, cancelled: &[RequestId]) -> Option<Work> {
        let cancelled: HashSet<_> = cancelled.iter().collect();
        self.members.retain(|member| member.request().id().is_none_or(|id| !cancelled.contains(&id)));
        let missing = self.missing();
        let code = ErrorCode::SYNCHRONIZED_REQUEST_MISSING;
        let mut errors: Vec<_> = self.members.iter().map(|member| member.request().refuse(code)).collect();
        if errors.is_empty() && missing.iter().any(|id| !cancelled.contains(id)) {
            errors.push(Message::error(code));
        }
        let tlvs = missing.into_iter().take(MAX_NAMED_MISSING).map(Tlv::RequestMissing).collect();
        *errors.first_mut()?.objects.last_mut()? = Object::optional(PcepError { code, tlvs });
        Some(Work::Refusal(errors))
    }
}

/// The SVECs and requests that one session has waiting.
#[derive(Debug, Default)]
pub(super) struct Waiting {
    groups: Vec<Group>,
    members: Vec<Member>,
    wanted: HashSet<RequestId>,
}

impl Waiting {
    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.groups.iter().map(|group| group.deadline).min()
    }

    pub fn wants(&self, id: RequestId) -> bool {
        !self.is_empty() && self.wanted.contains(&id)
    }

    pub fn expect(&mut self, groups: Vec<Group>) {
        for group in groups.into_iter().filter(|group| !group.svec.requests.is_empty()) {
            self.wanted.extend(&group.svec.requests);
            self.groups.push(group);
        }
    }

    pub fn hold(&mut self, member: Member) {
        self.members.push(member);
    }

    /// Takes out the sets that are complete, and refuses those that are cancelled, late or too large to keep.
    pub fn settle(&mut self, now: Instant, cancelled: &[RequestId]) -> Vec<Work> {
        let touched: HashSet<_> = cancelled.iter().collect();
        let (mut done, mut kept_bytes) = (Vec::new(), 0);
        for set in std::mem::take(self).into_sets() {
            let is_cancelled = set.groups.iter().flat_map(|group| &group.svec.requests).any(|id| touched.contains(id));
            if !is_cancelled && set.missing().is_empty() {
                done.push(Work::Set(set));
                continue;
            }
            let (is_late, bytes) = (set.groups.iter().any(|group| group.deadline <= now), set.wire_len());
            if is_cancelled || is_late || kept_bytes + bytes > MAX_WAITING_BYTES {
                done.extend(set.give_up(if is_cancelled { cancelled } else { &[] }));
            } else {
                kept_bytes += bytes;
                self.expect(set.groups);
                self.members.extend(set.members);
            }
        }
        done
    }

    /// The sets, oldest first.
    fn into_sets(self) -> impl Iterator<Item = Set> {
        let mut leaders: Vec<usize> = (0..self.groups.len()).collect();
        let mut first_group = HashMap::new();
        for (index, group) in self.groups.iter().enumerate() {
            for &id in &group.svec.requests {
                let other = *first_group.entry(id).or_insert(index);
                let (one, other) = (leader(&mut leaders, index), leader(&mut leaders, other));
                leaders[one.max(other)] = one.min(other);
            }
        }
        let mut sets = BTreeMap::<usize, Set>::new();
        for (index, group) in self.groups.into_iter().enumerate() {
            let groups = &mut sets.entry(leader(&mut leaders, index)).or_default().groups;
            // A peer may repeat the SVEC in each message of the set.
            if groups.last().is_none_or(|last| (&last.svec, &last.attributes) != (&group.svec, &group.attributes)) {
                groups.push(group);
            }
        }
        // A request that is sent again (RFC 5440, 7.4.1) replaces itself, or it would have to be diverse from itself.
        for member in self.members.into_iter().rev() {
            if let Some(index) = member.request().id().and_then(|id| first_group.remove(&id)) {
                sets.entry(leader(&mut leaders, index)).or_default().members.push(member);
            }
        }
        sets.values_mut().for_each(|set| set.members.reverse());
        sets.into_values()
    }
}

/// The oldest group of the set that holds `group`.
fn leader(leaders: &mut [usize], mut group: usize) -> usize {
    while leaders[group] != group {
        leaders[group] = leaders[leaders[group]];
        group = leaders[group];
    }
    group
}
