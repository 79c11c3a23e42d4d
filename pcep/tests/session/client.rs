//! The client, against a scripted PCE on a small in-memory pipe.

use std::net::Ipv4Addr;

use futures_util::future::join_all;
use futures_util::{SinkExt, StreamExt};
use pcep::object::*;
use pcep::{Client, ClientError, Codec, Message, MessageType, Role, SessionConfig, SessionEnd};
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufWriter, DuplexStream};
use tokio::join;
use tokio_util::codec::Framed;

struct Pce(Framed<DuplexStream, Codec>);

impl Pce {
    async fn next(&mut self) -> Message {
        self.0.next().await.expect("the client is there").expect("a sound message")
    }

    async fn send(&mut self, kind: MessageType, objects: Vec<Object>) {
        self.0.send(Message::new(kind, objects)).await.expect("the client is there");
    }

    async fn reply(&mut self, id: u32) {
        self.send(MessageType::REPLY, vec![rp(id), Object::optional(Ero::default())]).await;
    }
}

async fn session() -> (Client, Pce) {
    let (near, far) = tokio::io::duplex(64);
    let mut pce = Pce(Framed::new(far, Codec));
    let opening = async {
        pce.send(MessageType::OPEN, vec![Object::optional(Open::default())]).await;
        assert_eq!(pce.next().await.kind, MessageType::OPEN);
        pce.send(MessageType::KEEPALIVE, vec![]).await;
    };
    // Like TLS, a buffered stream sends nothing until it is flushed.
    let (client, ()) =
        join!(Client::open(BufWriter::new(near), SessionConfig::new(Role::Pcc, Open::default())), opening);
    assert_eq!(pce.next().await, Message::KEEPALIVE);
    (client.expect("a session"), pce)
}

fn rp(id: u32) -> Object {
    Object::mandatory(Rp::new(RequestId(id)))
}

fn question(id: u32) -> Vec<Object> {
    vec![rp(id), Object::mandatory(EndPoints::new(Ipv4Addr::LOCALHOST, Ipv4Addr::BROADCAST))]
}

fn error(code: ErrorCode) -> Object {
    Object::optional(PcepError::from(code))
}

#[tokio::test(start_paused = true)]
async fn pipelined_requests_are_answered_in_any_order() {
    let (client, mut pce) = session().await;
    let answer_backwards = async {
        for _ in 0..500 {
            pce.next().await;
        }
        for id in (1..=500).rev() {
            pce.reply(id).await;
        }
    };
    let (responses, ()) = join!(join_all((1..=500).map(|id| client.request(question(id)))), answer_backwards);
    assert!(responses.into_iter().map(|response| response.unwrap().rp.id.0).eq(1..=500));
}

#[tokio::test(start_paused = true)]
async fn each_request_of_a_set_has_its_own_outcome() {
    let (client, mut pce) = session().await;
    let mut notices = client.notices();
    let answer = async {
        pce.next().await;
        let errors = vec![rp(2), error(ErrorCode::UNKNOWN_CLASS), rp(3), error(ErrorCode::RRO_MISSING)];
        pce.send(MessageType::ERROR, errors).await;
        let cancel = Object::optional(Notification::from(NotificationKind::PCE_CANCELS));
        pce.send(MessageType::NOTIFICATION, vec![cancel, rp(4)]).await;
        pce.reply(1).await;
    };
    let (outcomes, ()) = join!(client.request_all((1..=4).flat_map(question).collect()), answer);
    assert!(matches!(
        outcomes.unwrap()[..],
        [
            Ok(_),
            Err(ClientError::Refused(ErrorCode::UNKNOWN_CLASS)),
            Err(ClientError::Refused(ErrorCode::RRO_MISSING)),
            Err(ClientError::Cancelled)
        ]
    ));
    assert_eq!(notices.recv().await.unwrap().kind, MessageType::ERROR);
}

#[tokio::test(start_paused = true)]
async fn an_error_without_an_rp_leaves_nobody_waiting() {
    let (client, mut pce) = session().await;
    let answer = async {
        pce.next().await;
        pce.send(MessageType::ERROR, vec![error(ErrorCode::RP_MISSING)]).await;
    };
    let (outcome, ()) = join!(client.request(question(1)), answer);
    assert!(matches!(outcome, Err(ClientError::Refused(ErrorCode::RP_MISSING))));
}

#[tokio::test(start_paused = true)]
async fn an_id_in_use_is_not_sent_again() {
    let (client, mut pce) = session().await;
    let second = async {
        pce.next().await;
        let outcome = client.request(question(1)).await;
        pce.reply(1).await;
        outcome
    };
    assert!(matches!(join!(client.request(question(1)), second), (Ok(_), Err(ClientError::IdInUse))));
    assert!(matches!(client.request(vec![]).await, Err(ClientError::NoRequest)));
}

#[tokio::test(start_paused = true)]
async fn a_request_that_timed_out_can_be_sent_again_and_its_second_reply_is_discarded() {
    let (client, mut pce) = session().await;
    let patience = std::time::Duration::from_secs(1);
    assert!(join!(tokio::time::timeout(patience, client.request(question(1))), pce.next()).0.is_err());
    let answer_both = async {
        assert_eq!(pce.next().await.objects, question(1));
        pce.reply(1).await;
        pce.reply(1).await;
    };
    assert!(join!(client.request(question(1)), answer_both).0.is_ok());
    pce.reply(9).await;
    assert_eq!(pce.next().await.find(), Some(&Rp::new(RequestId(9))), "the first complaint is about another");
}

#[tokio::test(start_paused = true)]
async fn a_monitoring_reply_is_known_by_its_id() {
    let (client, mut pce) = session().await;
    let head = |id| vec![Object::optional(Monitoring { flags: MonitoringFlags::LIVENESS, id, tlvs: vec![] })];
    let answer = async {
        assert_eq!(pce.next().await.kind, MessageType::MONITORING_REQUEST);
        pce.send(MessageType::MONITORING_REPLY, head(8)).await;
        pce.send(MessageType::MONITORING_REPLY, head(7)).await;
    };
    assert_eq!(join!(client.monitor(head(7)), answer).0.unwrap().objects, head(7));
}

#[tokio::test(start_paused = true)]
async fn a_reply_to_no_request_gets_an_error() {
    let (_client, mut pce) = session().await;
    pce.reply(9).await;
    let expected = [Object::optional(Rp::new(RequestId(9))), error(ErrorCode::UNKNOWN_REQUEST)];
    assert_eq!(pce.next().await.objects, expected);
}

#[tokio::test(start_paused = true)]
async fn a_silent_pce_gets_keepalives_and_then_fails_the_request() {
    let (client, pce) = session().await;
    let kinds = pce.0.map(|message| message.unwrap().kind.0).collect::<Vec<_>>();
    let (outcome, kinds) = join!(client.request(question(1)), kinds);
    assert_eq!(kinds, [3, 2, 2, 2, 7]);
    assert!(matches!(outcome, Err(ClientError::Ended(SessionEnd::Closed(CloseReason::DEAD_TIMER)))));
}

#[tokio::test(start_paused = true)]
async fn closing_or_dropping_the_client_sends_close() {
    let (client, mut pce) = session().await;
    client.close().await;
    assert_eq!(pce.next().await, Message::close(CloseReason::NO_EXPLANATION));
    let (_, mut pce) = session().await;
    assert_eq!(pce.next().await, Message::close(CloseReason::NO_EXPLANATION));
}

#[tokio::test(start_paused = true)]
async fn a_lost_connection_fails_requests() {
    let (client, _) = session().await;
    assert!(matches!(client.request(question(1)).await, Err(ClientError::Disconnected | ClientError::Io(_))));
}

#[tokio::test(start_paused = true)]
async fn start_tls_leaves_the_handshake_unread() {
    let (mut near, mut far) = tokio::io::duplex(64);
    far.write_all(&[0x20, 13, 0, 4, 0x16]).await.unwrap();
    pcep::start_tls(&mut near).await.unwrap();
    assert_eq!((far.read_u32().await.unwrap(), near.read_u8().await.unwrap()), (0x200d_0004, 0x16));
}

#[tokio::test(start_paused = true)]
async fn start_tls_says_why_it_failed() {
    for (answer, complaint) in [
        (Some(Message::error(ErrorCode::TLS_FAILED_BUT_OPTIONAL)), "25/4"),
        (Some(Message::new(MessageType::OPEN, vec![Object::optional(Open::default())])), "does not offer TLS"),
        (Some(Message::KEEPALIVE), "25/2"),
        (None, "25/5"),
    ] {
        let (mut near, mut far) = tokio::io::duplex(64);
        far.write_all(&answer.map_or(vec![], |message| message.to_vec().unwrap())).await.unwrap();
        let error = pcep::start_tls(&mut near).await.unwrap_err().to_string();
        assert!(error.contains(complaint), "{error}");
    }
}
