//! Headless Chromium, driven over WebDriver.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpStream};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

use base64::Engine as _;
use serde_json::{Value, json};

use crate::support::{PATIENCE, wait_for, wait_until};

pub const ENTER: &str = "\u{e007}";
pub const TAB: &str = "\u{e004}";
pub const ESCAPE: &str = "\u{e00c}";
pub const BACKSPACE: &str = "\u{e003}";
pub const DOWN: &str = "\u{e015}";
pub const LEFT: &str = "\u{e012}";
const HOME: &str = "\u{e011}";

/// Notes what the latest frame of the map holds: its texts, the centres of its circles, and the style of each line.
const SPY: &str = "
    const spy = (method, note) => {
        const all = CanvasRenderingContext2D.prototype, own = all[method];
        all[method] = function (...given) {
            if (this.canvas.id === 'map') note(this, ...given);
            own.apply(this, given);
        };
    };
    spy('scale', () => window.drawn = {texts: [], dots: [], lines: []});
    spy('fillText', (_, text) => drawn.texts.push(text));
    spy('arc', (_, x, y) => drawn.dots.push([x, y]));
    let points = 0;
    spy('beginPath', () => points = 0);
    spy('lineTo', () => points++);
    spy('stroke', (pen, shape) => shape || !points || drawn.lines.push(
        {colour: pen.strokeStyle, dashed: pen.getLineDash().length > 0, links: points}));";

/// Pixels from the map's top left corner.
pub type Point = (i32, i32);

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
        Self::open_at(&format!("http://{server}/"))
    }

    pub fn open_at(url: &str) -> Self {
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
        browser.visit(url);
        browser
    }

    fn visit(&self, url: &str) {
        self.devtools("Page.addScriptToEvaluateOnNewDocument", &json!({"source": format!("{{{SPY}}}")}));
        self.call("POST", "/url", &json!({"url": url}));
    }

    /// Goes on in a new tab.
    pub fn open_tab(&self, url: &str) {
        let tab = self.call("POST", "/window/new", &json!({"type": "tab"}));
        self.call("POST", "/window", &json!({"handle": tab["handle"]}));
        self.visit(url);
    }

    pub fn prefer(&self, colour_scheme: &str) {
        let feature = json!({"name": "prefers-color-scheme", "value": colour_scheme});
        self.devtools("Emulation.setEmulatedMedia", &json!({"features": [feature]}));
    }

    pub fn narrow(&self) {
        let size = json!({"width": 400, "height": 800, "deviceScaleFactor": 1, "mobile": false});
        self.devtools("Emulation.setDeviceMetricsOverride", &size);
    }

    fn devtools(&self, command: &str, parameters: &Value) {
        self.call("POST", "/goog/cdp/execute", &json!({"cmd": command, "params": parameters}));
    }

    /// The value of a JavaScript expression.
    pub fn evaluate(&self, expression: &str) -> Value {
        self.call("POST", "/execute/sync", &json!({"script": format!("return {expression}"), "args": []}))
    }

    pub fn count(&self, selector: &str) -> u64 {
        self.evaluate(&format!("document.querySelectorAll({selector:?}).length")).as_u64().unwrap()
    }

    /// Waits until an element shows `text`, and gives all that it shows. Any run of white space counts as one space.
    #[track_caller]
    pub fn wait_for_text(&self, selector: &str, text: &str) -> String {
        wait_for(&format!("{selector} to show {text:?}"), || Some(self.text(selector)).filter(|it| it.contains(text)))
    }

    /// Waits for the first of `texts`, and checks that the others come with it.
    #[track_caller]
    pub fn expect(&self, selector: &str, texts: &[&str]) {
        let shown = self.wait_for_text(selector, texts[0]);
        for text in texts {
            assert!(shown.contains(text), "{text:?} is not in {shown:?}");
        }
    }

    pub fn text(&self, selector: &str) -> String {
        let visible = format!("[...document.querySelectorAll({selector:?})].filter(it => it.checkVisibility())");
        let text = self.evaluate(&format!("{visible}.map(it => it.innerText).join(' ')"));
        text.as_str().unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// What the field of a name holds.
    pub fn value(&self, name: &str) -> Value {
        self.evaluate(&format!("document.querySelector('[name={name}]').value"))
    }

    /// Types over what the field of a name holds.
    pub fn type_in(&self, name: &str, keys: &str) {
        self.focus(&format!("[name={name}]"));
        self.press(keys);
    }

    /// Presses Enter on the control that starts with a text, which must be one that Tab reaches.
    #[track_caller]
    pub fn activate(&self, text: &str) {
        let script = format!(
            "[...document.querySelectorAll('button, summary')].some(it => it.innerText.startsWith({text:?}) \
             && it.tabIndex >= 0 && (it.focus(), it === document.activeElement))"
        );
        wait_until(&format!("a control {text:?}"), || self.evaluate(&script) == true);
        self.press(ENTER);
    }

    pub fn focus(&self, selector: &str) {
        self.evaluate(&format!("(field => (field.focus(), field.select?.()))(document.querySelector({selector:?}))"));
    }

    /// Types into whatever has the focus.
    pub fn press(&self, keys: &str) {
        let strokes = keys.chars().flat_map(|key| ["keyDown", "keyUp"].map(|kind| json!({"type": kind, "value": key})));
        self.act("key", &strokes.collect::<Vec<_>>());
    }

    /// Picks an option of a list with the arrow keys. Typing its name would depend on the time between keys.
    pub fn choose(&self, name: &str, position: usize) {
        self.type_in(name, &format!("{HOME}{}", DOWN.repeat(position)));
    }

    pub fn drag(&self, from: Point, to: Point) {
        let [down, up] = ["pointerDown", "pointerUp"].map(|kind| json!({"type": kind, "button": 0}));
        self.act("pointer", &[self.at("pointerMove", from), down, self.at("pointerMove", to), up]);
    }

    pub fn click(&self, at: Point) {
        self.drag(at, at);
    }

    pub fn hover(&self, at: Point) {
        self.act("pointer", &[self.at("pointerMove", at)]);
    }

    /// Turns the wheel away from the user, or with a negative number towards them.
    pub fn wheel(&self, at: Point, pixels: i32) {
        let mut turn = self.at("scroll", at);
        (turn["deltaX"], turn["deltaY"]) = (json!(0), json!(-pixels));
        self.act("wheel", &[turn]);
    }

    fn at(&self, action: &str, (x, y): Point) -> Value {
        let corner = "(({x, y}) => [x, y].map(Math.round))(document.querySelector('#map').getBoundingClientRect())";
        let (left, top): Point = serde_json::from_value(self.evaluate(corner)).unwrap();
        json!({"type": action, "x": left + x, "y": top + y, "duration": 0})
    }

    fn act(&self, device: &str, actions: &[Value]) {
        self.call("POST", "/actions", &json!({"actions": [{"type": device, "id": device, "actions": actions}]}));
    }

    /// The `texts`, `dots` and `lines` of the map, once it has been drawn.
    pub fn drawn(&self) -> Value {
        self.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(() => done(window.drawn))))")
    }

    /// Where the visible nodes are, in their order, while nothing is marked or selected.
    pub fn nodes(&self) -> Vec<Point> {
        let dots: Vec<(f64, f64)> = serde_json::from_value(self.drawn()["dots"].take()).unwrap();
        dots.into_iter().map(|(x, y)| (x.round() as i32, y.round() as i32)).collect()
    }

    /// The names on the map, and the letters of its signs.
    pub fn written(&self) -> Vec<String> {
        serde_json::from_value(self.drawn()["texts"].take()).unwrap()
    }

    /// A digest of the map's pixels, once it has been drawn.
    pub fn map_picture(&self) -> Value {
        let digest =
            "[...document.querySelector('#map').toDataURL()].reduce((sum, c) => (sum * 31 + c.charCodeAt()) | 0, 0)";
        self.evaluate(&format!("new Promise(done => requestAnimationFrame(() => setTimeout(() => done({digest}))))"))
    }

    /// The errors and warnings in the browser's console since the last call, but for answers with these statuses.
    pub fn complaints(&self, expected: &[u16]) -> Vec<String> {
        let log = self.call("POST", "/se/log", &json!({"type": "browser"}));
        let serious =
            log.as_array().unwrap().iter().filter(|entry| entry["level"] == "SEVERE" || entry["level"] == "WARNING");
        let is_expected = |message: &str| expected.iter().any(|code| message.contains(&format!("a status of {code}")));
        serious.map(|entry| entry["message"].to_string()).filter(|message| !is_expected(message)).collect()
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
        if std::thread::panicking() {
            let script = json!({"script": "return location.hash + '\\n' + document.body.innerText", "args": []});
            eprintln!("the page shows {:?}", self.exchange("POST", "/execute/sync", &script));
        }
        // Ending the session is what ends the browser.
        let _ = self.exchange("DELETE", "", &Value::Null);
        let _ = self.driver.kill();
        let _ = self.driver.wait();
    }
}
