//! Headless Chromium, driven over WebDriver.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpStream};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

use base64::Engine as _;
use serde_json::{Value, json};

use crate::support::{PATIENCE, wait_for};

pub const ENTER: &str = "\u{e007}";
pub const TAB: &str = "\u{e004}";
const HOME: &str = "\u{e011}";
const DOWN: &str = "\u{e015}";

/// Browsers that start side by side starve each other on a small machine.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

#[derive(Debug)]
pub struct Browser {
    driver: Child,
    address: SocketAddr,
    session: String,
    _turn: MutexGuard<'static, ()>,
}

impl Browser {
    pub fn open(server: SocketAddr) -> Self {
        let turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
        let mut driver = Command::new("chromedriver")
            .arg("--port=0")
            .stdout(Stdio::piped())
            .spawn()
            .expect("chromedriver is on PATH");
        let mut lines = BufReader::new(driver.stdout.take().unwrap()).lines().map_while(Result::ok);
        let port =
            lines.find_map(|line| line.split_once("successfully on port ")?.1.trim_end_matches('.').parse().ok());
        std::thread::spawn(move || lines.count());
        let address = (Ipv4Addr::LOCALHOST, port.unwrap()).into();
        let mut browser = Self { driver, address, session: String::new(), _turn: turn };

        let quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                     --disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1500,1000";
        let is_root = std::fs::metadata("/proc/self").is_ok_and(|own| own.uid() == 0);
        let arguments: Vec<_> = quiet.split_whitespace().chain(is_root.then_some("--no-sandbox")).collect();
        let wanted = json!({
            "goog:chromeOptions": {"args": arguments},
            "goog:loggingPrefs": {"browser": "ALL"},
            "timeouts": {"script": PATIENCE.as_secs() * 1000},
        });
        let session = browser.call("POST", "", &json!({"capabilities": {"alwaysMatch": wanted}}));
        browser.session = format!("/{}", session["sessionId"].as_str().unwrap());
        browser.call("POST", "/url", &json!({"url": format!("http://{server}/")}));
        browser
    }

    /// The value of a JavaScript expression.
    pub fn evaluate(&self, expression: &str) -> Value {
        self.call("POST", "/execute/sync", &json!({"script": format!("return {expression}"), "args": []}))
    }

    pub fn count(&self, selector: &str) -> u64 {
        self.evaluate(&format!("document.querySelectorAll({selector:?}).length")).as_u64().unwrap()
    }

    /// Waits until an element shows `text`, and gives all that it shows.
    pub fn wait_for_text(&self, selector: &str, text: &str) -> String {
        wait_for(&format!("{selector} to show {text:?}"), || {
            let shown = self.evaluate(&format!("document.querySelector({selector:?})?.innerText"));
            shown.as_str().filter(|shown| shown.contains(text)).map(str::to_owned)
        })
    }

    pub fn focus(&self, selector: &str) {
        self.evaluate(&format!("(field => (field.focus(), field.select?.()))(document.querySelector({selector:?}))"));
    }

    /// Types into whatever has the focus.
    pub fn press(&self, keys: &str) {
        let strokes = keys.chars().flat_map(|key| ["keyDown", "keyUp"].map(|kind| json!({"type": kind, "value": key})));
        let keyboard = json!({"type": "key", "id": "keyboard", "actions": strokes.collect::<Vec<_>>()});
        self.call("POST", "/actions", &json!({"actions": [keyboard]}));
    }

    /// Picks an option of a list with the arrow keys. Typing its name would depend on the time between keys.
    pub fn choose(&self, selector: &str, position: usize) {
        self.focus(selector);
        self.press(&format!("{HOME}{}", DOWN.repeat(position)));
    }

    /// Presses the mouse at one point and lets go at another, both in pixels from the middle of the map.
    pub fn drag(&self, from: (i32, i32), to: (i32, i32)) {
        let map = self.evaluate("document.querySelector('#map')");
        let go = |(x, y)| json!({"type": "pointerMove", "origin": map, "x": x, "y": y});
        let [down, up] = ["pointerDown", "pointerUp"].map(|kind| json!({"type": kind, "button": 0}));
        let mouse = json!({"type": "pointer", "id": "mouse", "actions": [go(from), down, go(to), up]});
        self.call("POST", "/actions", &json!({"actions": [mouse]}));
    }

    pub fn click(&self, at: (i32, i32)) {
        self.drag(at, at);
    }

    /// A digest of the map's pixels, once it has been drawn.
    pub fn map_picture(&self) -> Value {
        let digest =
            "[...document.querySelector('#map').toDataURL()].reduce((sum, c) => (sum * 31 + c.charCodeAt()) | 0, 0)";
        self.evaluate(&format!("new Promise(done => requestAnimationFrame(() => setTimeout(() => done({digest}))))"))
    }

    /// The errors and warnings in the browser's console since the last call.
    pub fn complaints(&self) -> Vec<String> {
        let log = self.call("POST", "/se/log", &json!({"type": "browser"}));
        let serious =
            log.as_array().unwrap().iter().filter(|entry| entry["level"] == "SEVERE" || entry["level"] == "WARNING");
        serious.map(|entry| entry["message"].to_string()).collect()
    }

    /// Saves a picture of the page, if `PCE_SCREENSHOTS` names a folder.
    pub fn screenshot(&self, name: &str) {
        let Some(folder) = std::env::var_os("PCE_SCREENSHOTS") else { return };
        self.map_picture();
        let encoded = self.call("GET", "/screenshot", &Value::Null);
        let png = base64::engine::general_purpose::STANDARD.decode(encoded.as_str().unwrap()).unwrap();
        std::fs::write(std::path::Path::new(&folder).join(name).with_extension("png"), png).unwrap();
    }

    fn call(&self, method: &str, path: &str, body: &Value) -> Value {
        let answer = self.exchange(method, path, body).unwrap();
        assert!(answer["value"]["error"].is_null(), "{method} {path}: {answer}");
        answer["value"].clone()
    }

    /// The driver keeps a connection open whatever it is asked, so the answer is read by its length.
    fn exchange(&self, method: &str, path: &str, body: &Value) -> std::io::Result<Value> {
        let (mut stream, body) =
            (TcpStream::connect(self.address)?, if body.is_null() { String::new() } else { body.to_string() });
        stream.set_read_timeout(Some(2 * PATIENCE))?;
        let (host, session, length) = (self.address, &self.session, body.len());
        let head = format!("{method} /session{session}{path} HTTP/1.1\r\nHost: {host}\r\nContent-Length: {length}\r\n");
        stream.write_all(format!("{head}\r\n{body}").as_bytes())?;
        let mut reader = BufReader::new(stream);
        let head = reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty());
        let length =
            head.filter_map(|line| line.to_lowercase().strip_prefix("content-length:")?.trim().parse().ok()).last();
        Ok(serde_json::from_reader(reader.take(length.unwrap_or(0)))?)
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // Ending the session is what ends the browser.
        let _ = self.exchange("DELETE", "", &Value::Null);
        let _ = self.driver.kill();
        let _ = self.driver.wait();
    }
}
