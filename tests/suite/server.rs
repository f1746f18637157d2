//! `serve`: whom it lets in, and how it bounds what it runs.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::support::{PROGRAM, call, known, small_course, write};

/// The server of a hand-out with one page and one exercise.
struct Server {
    process: Child,
    folder: tempfile::TempDir,
    host: String,
    token: String,
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

/// The status, the headers and the body.
fn reply(mut connection: TcpStream) -> (u16, String, String) {
    let mut text = Vec::new();
    // A refusal may close the connection while the request is still unread.
    _ = connection.read_to_end(&mut text);
    let text = String::from_utf8(text).unwrap();
    let (head, body) = text.split_once("\r\n\r\n").unwrap();
    (head[9..12].parse().unwrap(), head.to_lowercase(), body.to_owned())
}

impl Server {
    fn start() -> Self {
        let folder = small_course();
        write(folder.path().join("read/index.html"), "<head></head>The page.");
        write(folder.path().join("secret.txt"), "Not a page.");
        let mut command = Command::new(PROGRAM);
        command.args(["serve", "--port", "0"]).current_dir(&folder).stdout(Stdio::piped());
        let mut process = command.spawn().unwrap();
        let mut lines = BufReader::new(process.stdout.take().unwrap()).lines().map(Result::unwrap);
        let address =
            lines.find_map(|line| Some(line.split_once("http://")?.1.to_owned())).unwrap();
        let (host, token) = address.split_once("/?token=").unwrap();
        Self { process, folder, host: host.to_owned(), token: token.to_owned() }
    }

    fn send(&self, request: &str, headers: &[String], body: &str) -> TcpStream {
        let mut connection = TcpStream::connect(&self.host).unwrap();
        let headers: String = headers.iter().map(|header| format!("{header}\r\n")).collect();
        let length = body.len();
        let request = format!(
            "{request} HTTP/1.1\r\n{headers}Connection: close\r\nContent-Type: application/json\r\n\
             Content-Length: {length}\r\n\r\n{body}"
        );
        _ = connection.write_all(request.as_bytes());
        connection
    }

    fn own_headers(&self) -> [String; 3] {
        let Self { host, token, .. } = self;
        [
            format!("Host: {host}"),
            format!("Authorization: Bearer {token}"),
            format!("Origin: http://{host}"),
        ]
    }

    fn begin(&self, path: &str, body: Value) -> TcpStream {
        self.send(&format!("POST /api/{path}"), &self.own_headers(), &body.to_string())
    }

    fn ask(&self, path: &str, body: Value) -> Value {
        reply(self.begin(path, body)).2.parse().unwrap()
    }

    fn run(&self, source: &str) -> Value {
        self.ask("run", json!({ "source": source }))
    }
}

#[test]
fn only_the_readers_own_pages_get_in() {
    let server = Server::start();
    assert!(server.host.starts_with("127.0.0.1:") && server.token.len() >= 32);
    assert_ne!(server.token, Server::start().token);
    let trace = server.folder.path().join("ran");
    let source = format!("fn main() {{ std::fs::write({trace:?}, \"\").unwrap() }}");
    let body = json!({ "source": source, "name": "spin" }).to_string();
    let [host, token, origin] = server.own_headers();
    let port = server.host.rsplit(':').next().unwrap();
    let with = |header: &str| vec![host.clone(), token.clone(), header.to_owned()];
    let refused = [
        (401, vec![host.clone(), origin.clone()]),
        (401, vec![host.clone(), "Authorization: Bearer".into()]),
        (401, vec![host.clone(), token[..token.len() - 1].to_owned()]),
        (401, vec![host.clone(), format!("Cookie: token={}", server.token)]),
        (403, vec![token.clone()]),
        (403, vec![token.clone(), format!("Host: example.com:{port}")]),
        (403, vec![token.clone(), format!("Host: 127.0.0.1.example.com:{port}")]),
        (403, with("Host: example.com")),
        (403, with("Origin: http://example.com")),
        (403, with("Origin: http://127.0.0.1:1")),
        (403, with("Origin: null")),
    ];
    for path in ["run", "check", "games", "exercises", "exercise/save", "exercise/check"] {
        for (status, headers) in &refused {
            let request = format!("POST /api/{path}?token={}", server.token);
            assert_eq!(
                reply(server.send(&request, headers, &body)).0,
                *status,
                "{path} {headers:?}"
            );
        }
    }
    assert!(!trace.exists() && !server.folder.path().join("answers").exists());
    assert_eq!(reply(server.send("POST /api/run", &[host, token], &body)).0, 200);
    assert!(trace.exists());
}

#[test]
fn pages_need_no_token_and_cannot_be_framed() {
    let server = Server::start();
    let get = |path| reply(server.send(&format!("GET {path}"), &server.own_headers()[..1], ""));
    let (status, headers, page) = get("/");
    assert!(status == 200 && page.contains("The page.") && !page.contains(&server.token));
    assert!(headers.contains("frame-ancestors 'none'") && !headers.contains("access-control"));
    for path in ["/../secret.txt", "/%2e%2e/secret.txt", "/..%5csecret.txt"] {
        assert_eq!(get(path).0, 404, "{path}");
    }
}

#[test]
fn a_check_answers_with_all_that_the_command_prints() {
    let server = Server::start();
    write(server.folder.path().join("flag.rs"), known("flag"));
    let printed = call(server.folder.path(), "check flag.rs --json").json();
    let answer = server.ask("check", json!({ "source": known("flag"), "name": "flag.rs" }));
    printed.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(answer[key], *value));
    assert_eq!(answer["properties"]["exclusion"]["verdict"], "violated");
    let error = server.ask("check", json!({ "source": "\n\nfn main() { oops }" }));
    assert!(error["error"].as_str().unwrap().contains("my_code.rs:3:"), "{error}");
}

#[test]
#[ignore = "slow"]
fn floods_are_stopped_with_the_reason() {
    let server = Server::start();
    let flood = server.run("fn main() { loop { println!(\"more\") } }");
    assert_eq!(flood["ending"], "too_much_output");
    assert!(flood["output"].as_str().unwrap().len() <= 100_000);
    let hog =
        server.run("fn main() { loop { std::hint::black_box(vec![1_u8; 1 << 24].leak()); } }");
    assert_eq!(hog["ending"], "out_of_memory");
    let large = server.begin("run", json!({ "source": " ".repeat((1 << 20) + 1) }));
    assert_eq!(reply(large).0, 413);
}

#[test]
#[ignore = "slow"]
fn a_run_that_hangs_is_stopped_and_keeps_its_output() {
    let ran = Server::start().run("fn main() { println!(\"hi\"); loop { std::thread::park() } }");
    assert_eq!((&ran["ending"], &ran["output"]), (&json!("out_of_time"), &json!("hi\n")));
}

/// Starts a program, and a child of it, that hold connections to us for as long as they live.
fn start_a_family(server: &Server) -> (TcpStream, [TcpStream; 2]) {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let source = format!(
        "fn main() {{
            if std::env::args().len() == 1 {{
                std::process::Command::new(std::env::current_exe().unwrap()).arg(\"child\").spawn().unwrap();
            }}
            let _held = std::net::TcpStream::connect(\"{}\").unwrap();
            std::thread::sleep(std::time::Duration::from_secs(600));
        }}",
        listener.local_addr().unwrap()
    );
    (
        server.begin("run", json!({ "source": source })),
        [(); 2].map(|()| listener.accept().unwrap().0),
    )
}

#[test]
fn no_process_outlives_its_request_or_the_server() {
    let assert_ends = |mut member: TcpStream| {
        member.set_read_timeout(Some(std::time::Duration::from_secs(6))).unwrap();
        let reset = |error: std::io::Error| error.kind() == std::io::ErrorKind::ConnectionReset;
        assert!(member.read(&mut [0]).map_or_else(reset, |count| count == 0));
    };
    let server = Server::start();
    let (request, family) = start_a_family(&server);
    drop(request);
    family.into_iter().for_each(assert_ends);
    let (_request, family) = start_a_family(&server);
    drop(server);
    family.into_iter().for_each(assert_ends);
}

#[test]
fn only_so_many_jobs_are_taken_on() {
    let server = Server::start();
    let (sender, statuses) = std::sync::mpsc::channel();
    for _ in 0..11 {
        let request =
            server.begin("run", json!({ "source": "fn main() { loop { std::thread::park() } }" }));
        let sender = sender.clone();
        std::thread::spawn(move || {
            let mut start = [0; 12];
            _ = (&request).read_exact(&mut start).map(|()| sender.send(start));
        });
    }
    assert_eq!(&statuses.recv().unwrap(), b"HTTP/1.1 429");
}

#[test]
#[ignore = "slow"]
fn a_lock_runs_in_the_counter_experiment() {
    let server = Server::start();
    let sound = server.run(&known("tas"));
    assert!(sound["output"].as_str().unwrap().contains("No update was lost"), "{sound}");
    let slip = server.run(&known("tas").replace("fn release", "fn relase"));
    assert!(slip["output"].as_str().unwrap().contains("no method named `release`"), "{slip}");
    let mutex = "pub struct Mutex<T>(T);
        impl<T> Mutex<T> {
            pub fn new(value: T) -> Self { Self(value) }
            pub fn with_lock(&self, _: impl FnOnce(&T)) { panic!(\"called\") }
        }";
    let ran = server.run(mutex);
    assert!(ran["output"].as_str().unwrap().contains("my_code.rs:4:"), "{ran}");
    assert_eq!(ran["ending"]["status"], 101);
}
