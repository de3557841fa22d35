//! Sessions with the server, over a connection in memory.

use std::time::Duration;

use lsp_server::{Connection, Message, Notification, Request};
use serde_json::{Value, json};
use tempfile::TempDir;

use super::server::serve;
use super::{convert, describe};

/// The editor's end of a connection, and a folder for its files.
struct Session {
    connection: Connection,
    /// Its name has a space and an accent, which URIs have to escape.
    folder: TempDir,
}

impl Session {
    /// With an editor that understands all that we can send.
    fn new() -> Self {
        let formats = ["markdown", "plaintext"];
        let kinds = json!({ "valueSet": (1..=25).collect::<Vec<_>>() });
        Self::with_capabilities(json!({ "textDocument": {
            "hover": { "contentFormat": formats },
            "completion": {
                "completionItem": { "documentationFormat": formats },
                "completionItemKind": kinds,
            },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true, "symbolKind": kinds },
        }}))
    }

    fn with_capabilities(capabilities: Value) -> Self {
        let (server, connection) = Connection::memory();
        std::thread::spawn(move || serve(server, Vec::new()));
        let session = Self { connection, folder: TempDir::with_prefix("é ").unwrap() };
        session.ask("initialize", json!({ "capabilities": capabilities })).unwrap();
        session.tell("initialized", json!({}));
        session
    }

    fn uri(&self, name: &str) -> String {
        convert::uri(&self.folder.path().canonicalize().unwrap().join(name)).0
    }

    fn tell(&self, method: &str, params: Value) {
        self.connection.sender.send(Notification::new(method.into(), params).into()).unwrap();
    }

    fn messages(&self) -> impl Iterator<Item = Message> {
        std::iter::repeat_with(|| {
            self.connection.receiver.recv_timeout(Duration::from_secs(60)).unwrap()
        })
    }

    /// Fails with the error's code.
    fn ask(&self, method: &str, params: Value) -> Result<Value, i32> {
        self.connection.sender.send(Request::new(1.into(), method.into(), params).into()).unwrap();
        let response = self.messages().find_map(|message| match message {
            Message::Response(response) => Some(response.response_result),
            _ => None,
        });
        response.unwrap().map_err(|error| error.code)
    }

    fn open(&self, name: &str, text: &str) {
        let document =
            json!({ "uri": self.uri(name), "languageId": "qfs", "version": 1, "text": text });
        self.tell("textDocument/didOpen", json!({ "textDocument": document }));
    }

    /// The next ones that are published for the file.
    fn diagnostics(&self, name: &str) -> Vec<Value> {
        let published = self.messages().find_map(|message| match message {
            Message::Notification(note) if note.params["uri"] == self.uri(name) => {
                Some(note.params)
            }
            _ => None,
        });
        published.unwrap()["diagnostics"].as_array().unwrap().clone()
    }

    /// Asks about the place that `|` marks, if any.
    fn about(&self, feature: &str, text: &str) -> Value {
        let before = text.split('|').next().unwrap();
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": character });
        self.open("scene.qfs", &text.replacen('|', "", 1));
        let params =
            json!({ "textDocument": { "uri": self.uri("scene.qfs") }, "position": position });
        self.ask(&format!("textDocument/{feature}"), params).unwrap()
    }
}

fn start(located: &Value) -> [u64; 2] {
    ["line", "character"].map(|part| located["range"]["start"][part].as_u64().unwrap())
}

#[test]
fn completion_follows_the_block_in_text_that_does_not_parse() {
    let session = Session::new();
    let cases = [
        ("|", "julia_fractal camera", "precision"),
        ("julia_fractal { <0, 0> hyp|", "hypercomplex translate", "dodecahedron camera"),
        ("} ) julia_fractal <0, 1> * 2 { |", "precision", "camera"),
        ("julia_fractal { 0 finish { phong 1 } |}", "precision", "phong"),
        ("camera { location 0\nsphere { 0, 1 finish { |", "phong", "look_at"),
        ("camera { #if (1) angle 3 #else |", "look_at", "precision"),
        ("#macro M() camera { #end |", "julia_fractal", "look_at"),
        ("union { |", "sphere translate", "camera"),
        ("#declare Depth = 8; julia_fractal { 0 max_iteration |", "Depth sqrt", "precision"),
        ("#declare F = |", "finish sphere pi", "background"),
        ("global_settings { charset |", "utf8", "pi max_trace_level"),
        ("#macro M(Size) #local L = 1; sphere { 0, | } #end", "Size L", ""),
        ("#macro M(Size) #local L = 1; #end |", "M", "Size L"),
        ("#include \"colors.inc\"\nbackground { |", "Red", ""),
        ("#include \"|", "colors.inc", "pi"),
        ("quantum_fractal { palette \"vi|\" }", "viridis", "colors.inc"),
        ("#dec|", "declare", "pi"),
        ("#declare V = x; #declare A = V.|", "x red", "pi"),
        (
            "julia_fractal { 0 formula { |",
            "let h c iteration clamp conj sum pow",
            "precision concat",
        ),
        ("#declare F = formula { let fold = abs(h); pow(2 * |", "fold h vdot", "let sphere"),
        ("#declare F = formula { | let late = h; late }", "h", "late"),
        ("#declare F = formula { let fold = h; fold } #declare A = |", "F formula", "fold h clamp"),
        ("#declare F = formula { let |", "", "h pi"),
        ("#declare F = function(Size) { sum(K, 1, 3, |", "Size K prod sin", "h let clamp"),
        ("#declare F = function(Size) { Size } #declare G = function { |", "F x pattern", "Size"),
        ("#declare F = function { transform { |", "rotate", "sum"),
        ("camera { // |", "", "look_at pi"),
        ("/* camera { |", "", "look_at pi"),
    ];
    for (text, wanted, unwanted) in cases {
        let offers = session.about("completion", text);
        let has = |label: &str| offers.as_array().unwrap().iter().any(|one| one["label"] == label);
        assert!(wanted.split_whitespace().all(has), "{text}");
        assert!(!unwanted.split_whitespace().any(has), "{text}");
    }
}

#[test]
fn hover_gives_type_default_and_help() {
    let session = Session::new();
    let cases = [
        ("julia_fractal { 0 max_it|eration 3", "a whole number"),
        ("julia_fractal { 0 max_it|eration 3", "Default: `20`"),
        ("julia_fractal { 0 hypercomplex |sin }", "sin h"),
        ("julia_fractal { 0 precision |sin(1) }", "sin(A)"),
        ("#declare precision = 3; julia_fractal { 0 |precision precision }", "Default"),
        ("#declare precision = 3; julia_fractal { 0 precision |precision }", "= 3;"),
        ("// How deep.\n#declare Depth = 8;\n#declare B = Depth|;", "How deep.\n\nType: a number"),
        ("#macro M(A, B) A #end |M(1, 2)", "#macro M(A, B)\n"),
        ("#wh|ile", "Repeats"),
        ("#declare c = 1; #declare F = formula { h + |c }", "The constant"),
        ("#declare F = formula { let c = abs(h); 2 * |c }", "let c = abs(h);"),
        ("#declare F = formula { |let a = h; a }", "for the rest of the formula"),
        ("julia_fractal { 0 formula { 2 * (|sin(h)) } }", "`triplex` does not have it"),
        ("#declare F = formula { cl|amp(h, 0, 1) }", "clamp(V, low, high)"),
        ("#declare F = function { 2 * |y }", "A coordinate"),
        ("#declare F = function(A, B) { 2 * |B }", "function(A, B)"),
    ];
    for (text, wanted) in cases {
        let hover = session.about("hover", text);
        assert!(
            hover["contents"]["value"].as_str().is_some_and(|all| all.contains(wanted)),
            "{text}: {hover}"
        );
    }
    assert_eq!(session.about("hover", "// came|ra"), Value::Null);
}

#[test]
fn every_directive_has_its_help() {
    let described: Vec<&str> = describe::DIRECTIVES.iter().map(|row| row.0).collect();
    assert_eq!(described, crate::lang::syntax::DIRECTIVES);
}

#[test]
fn a_definition_is_the_nearest_one_in_scope() {
    let session = Session::new();
    std::fs::write(session.folder.path().join("a.inc"), "#include \"a.inc\"\n#declare Far = 1;")
        .unwrap();
    let cases = [
        ("/* 🌀 */ #declare A = 1; /* 🌀 */ #declare B = |A;", "scene.qfs", [0, 18]),
        ("#declare A = 1;\r\n#declare A = |A + 1;", "scene.qfs", [0, 9]),
        ("#declare A = 1;\n#macro M(A) |A #end", "scene.qfs", [1, 9]),
        ("#declare A = 1;\n#macro M(A) A #end sphere { 0, |A }", "scene.qfs", [0, 9]),
        ("#macro M() |Late #end\n#declare Late = 1;", "scene.qfs", [1, 9]),
        ("#declare F = formula {\nlet a = h;\nlet a = 2 * |a; a }", "scene.qfs", [1, 4]),
        ("#declare A = 1;\n#declare F = function(A) { |A }", "scene.qfs", [1, 22]),
        ("#for (I, 1, 2) sphere { |I", "scene.qfs", [0, 6]),
        ("#include \"a.inc\" sphere { 0, F|ar }", "a.inc", [1, 9]),
        ("#include \"a.|inc\"", "a.inc", [0, 0]),
    ];
    for (text, file, place) in cases {
        let found = session.about("definition", text);
        assert_eq!((&found["uri"], start(&found)), (&json!(session.uri(file)), place), "{text}");
    }
}

#[test]
fn an_editor_gets_only_what_it_understands() {
    let plain = Session::with_capabilities(json!({}));
    let text = "julia_fractal { 0 max_iter|ation 8 }";
    let contents = &plain.about("hover", text)["contents"];
    let help = contents["value"].as_str().unwrap();
    assert!(contents["kind"] == "plaintext" && help.starts_with("max_iteration"), "{contents}");
    assert!(help.contains("Default: 20") && !help.contains('`'), "{help}");
    assert_eq!(Session::new().about("hover", text)["contents"]["kind"], "markdown");

    for item in plain.about("completion", "sphere { |").as_array().unwrap() {
        assert!(item["kind"].as_u64() <= Some(18), "{item}");
        assert_ne!(item["documentation"]["kind"], "markdown");
    }

    let symbols = plain.about("documentSymbol", "#declare B = sphere { 0, 1 }");
    let range =
        json!({ "start": { "line": 0, "character": 13 }, "end": { "line": 0, "character": 28 } });
    let location = json!({ "uri": plain.uri("scene.qfs"), "range": range });
    let sphere = json!({ "name": "sphere", "kind": 5, "location": location, "containerName": "B" });
    assert_eq!((&symbols[0]["name"], &symbols[1]), (&json!("B"), &sphere));
}

#[test]
fn symbols_nest() {
    fn names(symbols: &Value) -> String {
        let name =
            |one: &Value| format!("{}({})", one["name"].as_str().unwrap(), names(&one["children"]));
        symbols.as_array().unwrap().iter().map(name).collect()
    }
    let text = "#declare A = 1 #macro M(P) #local L = P; #end julia_fractal <0, A>
                #declare B = union { sphere { 0, 1 } } camera { location";
    let expected = "A()M(L())julia_fractal()B(union(sphere()))camera()";
    assert_eq!(names(&Session::new().about("documentSymbol", text)), expected);
}

#[test]
fn a_swatch_shows_the_colour_as_drawn_and_reads_back() {
    let session = Session::new();
    let text =
        "rgbf <0.2159, 1, 0, 0.3>\nsrgbt 0.25\n#declare C = color rgb <1 0 0>;\nC rgb <C.x, 1, 1>";
    let swatches = session.about("documentColor", text);
    let shown =
        |one: &Value| ["red", "alpha"].map(|c| (one["color"][c].as_f64().unwrap() * 255.0).round());
    let found: Vec<_> =
        swatches.as_array().unwrap().iter().map(|one| (start(one)[0], shown(one))).collect();
    assert_eq!(found, [(0, [128., 255.]), (1, [64., 191.]), (2, [255., 255.]), (3, [255., 255.])]);

    for (index, label) in
        ["rgbf <0.2159, 1, 0, 0.3>", "srgbt <0.25, 0.25, 0.25, 0.25>"].iter().enumerate()
    {
        let mut params = swatches[index].clone();
        params["textDocument"] = json!({ "uri": session.uri("scene.qfs") });
        assert_eq!(
            session.ask("textDocument/colorPresentation", params).unwrap()[0]["label"],
            *label
        );
    }
}

#[test]
fn a_fault_in_an_include_shows_in_both_files_and_follows_unsaved_text() {
    let session = Session::new();
    std::fs::write(session.folder.path().join("a.inc"), "/* 🌀 */ julia_fractal { 0 precison 3 }")
        .unwrap();
    session.open("scene.qfs", "\n#include \"a.inc\"");
    assert_eq!(start(&session.diagnostics("a.inc")[0]), [0, 27]);
    let pointer = &session.diagnostics("scene.qfs")[0];
    assert!(start(pointer)[0] == 1 && pointer["message"].as_str().unwrap().starts_with("in a.inc"));

    session.open("a.inc", "julia_fractal { 0 precision 3 }");
    assert_eq!(session.diagnostics("scene.qfs"), [] as [Value; 0]);
}

#[test]
fn an_endless_loop_holds_up_nothing() {
    let session = Session::new();
    assert!(session.about("hover", "\n#while (1) #declare A = |pi; #end").is_object());
    let stopped = &session.diagnostics("scene.qfs")[0];
    assert_eq!((&stopped["code"], start(stopped)[0]), (&json!("limit"), 1));
    session.open("scene.qfs", "julia_fractal <0, 0>");
    assert!(session.diagnostics("scene.qfs").is_empty());
}

#[test]
fn a_query_of_overlapping_copies_holds_up_no_other_file() {
    let session = Session::new();
    let heap = "#declare O = sphere { 0, 1 }
        #for (I, 1, 40) #declare O = union { object { O } object { O translate x / 1e4 } } #end
        sphere { trace(O, <0.9, 0.9, -5>, z), 1 }";
    session.open("heap.qfs", heap);
    let stopped = &session.diagnostics("heap.qfs")[0];
    assert_eq!((&stopped["code"], start(stopped)[0]), (&json!("limit"), 2));
    session.open("other-heap.qfs", heap);
    session.open("sound.qfs", "julia_fractal <0, 0>");
    assert!(session.diagnostics("sound.qfs").is_empty());
}

#[test]
fn every_request_works_on_every_beginning_of_a_scene() {
    let session = Session::new();
    let text = "#macro M(A) #local é = \"🌀\"; #end /* c */ #for (I, 1, 2) ] julia_fractal <0, I> { pigment { rgb <1, 0> } } #end #";
    for (end, _) in text.char_indices() {
        for feature in ["completion", "hover", "definition", "documentSymbol", "documentColor"] {
            let answer = session.about(feature, &format!("{}|", &text[..end]));
            assert!(answer.is_array() || matches!(feature, "hover" | "definition"));
        }
    }
}

#[test]
fn a_bad_request_is_refused_and_the_session_goes_on() {
    let session = Session::new();
    assert_eq!(session.ask("textDocument/rename", json!({})), Err(-32601));
    assert_eq!(session.ask("textDocument/hover", json!({ "textDocument": 3 })), Err(-32602));
    session.tell("textDocument/didOpen", json!([]));
    session.open("scene.qfs", "pi");
    let position = json!({ "line": 99, "character": 99 });
    let far = json!({ "textDocument": { "uri": session.uri("scene.qfs") }, "position": position });
    assert!(session.ask("textDocument/hover", far).unwrap().is_object());
    assert_eq!(session.ask("shutdown", Value::Null), Ok(Value::Null));
}

#[test]
fn a_change_brings_the_whole_text_and_a_partial_one_is_refused() {
    let session = Session::new();
    session.open("scene.qfs", "julia_fractal { 0 precison 3 }");
    assert_eq!(session.diagnostics("scene.qfs")[0]["severity"], 1);
    let change = |change: Value| {
        let document = json!({ "uri": session.uri("scene.qfs"), "version": 2 });
        let params = json!({ "textDocument": document, "contentChanges": [change] });
        session.tell("textDocument/didChange", params);
    };

    let origin = json!({ "line": 0, "character": 0 });
    change(json!({ "range": { "start": origin, "end": origin }, "text": "x" }));
    let Some(Message::Notification(log)) = session.messages().next() else { panic!("no log") };
    let message = "textDocument/didChange: this server takes only whole texts";
    assert_eq!(log.params, json!({ "type": 1, "message": message }));

    change(json!({ "text": "julia_fractal { 0 precision 3 }" }));
    assert!(session.diagnostics("scene.qfs").is_empty());
}
