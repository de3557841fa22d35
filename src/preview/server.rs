//! The page's files and its two requests, for this machine's own browser only.

use std::io;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{SystemTime, UNIX_EPOCH};

use axum::extract::{self, DefaultBodyLimit, Query, State};
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::serve::ListenerExt;
use axum::{Json, Router};
use rayon::{ThreadPool, ThreadPoolBuilder};
use tokio::sync::watch;

use super::config::PreviewConfig;
use super::handler;
use super::protocol::PictureRequest;
use super::revision::Revision;
use super::watcher::Watcher;

/// How many pictures are drawn at once; further requests wait.
const MAX_WORKERS: usize = 8;
/// Generous for the deepest scene, since only the part that is used costs memory.
const STACK_SIZE: usize = 64 << 20;
/// The most bytes in a request, which is enough for thousands of sliders.
const MAX_REQUEST: usize = 256 << 10;

/// The media type of the page's modules.
const JAVASCRIPT: &str = "text/javascript; charset=utf-8";
/// Everything that is served, with its path and type. No request ever names a file on disk.
const FILES: &[(&str, &str, &str)] = &[
    ("/", "text/html; charset=utf-8", include_str!("page/index.html")),
    ("/icon.svg", "image/svg+xml", include_str!("page/icon.svg")),
    ("/page.css", "text/css; charset=utf-8", include_str!("page/page.css")),
    ("/dom.js", JAVASCRIPT, include_str!("page/dom.js")),
    ("/gestures.js", JAVASCRIPT, include_str!("page/gestures.js")),
    ("/main.js", JAVASCRIPT, include_str!("page/main.js")),
    ("/problems.js", JAVASCRIPT, include_str!("page/problems.js")),
    ("/scheduler.js", JAVASCRIPT, include_str!("page/scheduler.js")),
    ("/sliders.js", JAVASCRIPT, include_str!("page/sliders.js")),
    ("/timeline.js", JAVASCRIPT, include_str!("page/timeline.js")),
];

/// Sent with every response: no other site may embed or read it, and no browser may keep it.
const HEADERS: &[(&str, &str)] = &[
    ("content-security-policy", "default-src 'self'; base-uri 'none'; frame-ancestors 'none'"),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("cache-control", "no-store"),
];

/// A bound port, on which the preview can be served.
pub struct PreviewServer {
    listener: TcpListener,
}

/// What all requests share.
struct PreviewState {
    /// The latest one.
    revision: watch::Receiver<Arc<Revision>>,
    /// The most recently used last.
    idle: Mutex<Vec<RenderWorker>>,
}

/// What one picture at a time is drawn with. Each has its own threads, so that a long picture for
/// one tab cannot hold up the drafts of another.
struct RenderWorker {
    pool: ThreadPool,
    caches: handler::BakeCaches,
}

impl PreviewServer {
    /// Port 0 takes any free one.
    pub fn bind(port: u16) -> io::Result<Self> {
        TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map(|listener| Self { listener })
    }

    pub fn address(&self) -> io::Result<SocketAddr> {
        self.listener.local_addr()
    }

    /// Returns only if it cannot start.
    pub fn run(self, config: PreviewConfig) -> io::Result<()> {
        let mut runtime = tokio::runtime::Builder::new_current_thread();
        runtime.enable_all().max_blocking_threads(MAX_WORKERS).build()?.block_on(async {
            self.listener.set_nonblocking(true)?;
            let listener = tokio::net::TcpListener::from_std(self.listener)?;
            let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
            let preview = PreviewState { revision: follow_files(config)?, idle: Mutex::default() };
            axum::serve(listener, routes().with_state(Arc::new(preview))).await
        })
    }
}

fn routes() -> Router<Arc<PreviewState>> {
    let files = FILES.iter().fold(Router::new(), |router, &(path, kind, text)| {
        router.route(path, get(move || async move { ([(header::CONTENT_TYPE, kind)], text) }))
    });
    files
        .route("/revision", get(next_revision))
        .route("/picture", post(draw))
        .layer(DefaultBodyLimit::max(MAX_REQUEST))
        .layer(middleware::from_fn(guard))
}

/// Starts the thread that makes a new revision after each save.
fn follow_files(config: PreviewConfig) -> io::Result<watch::Receiver<Arc<Revision>>> {
    // Counting from the time lets an open page tell a restarted server from the old one.
    let first = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_millis() as u64;
    let mut watcher = Watcher::new();
    let mut revision = Arc::new(Revision::new(first, watcher.track(), Arc::new(config)));
    let (sender, receiver) = watch::channel(Arc::clone(&revision));
    std::thread::Builder::new().spawn(move || {
        loop {
            watcher.wait(&revision.files);
            let config = Arc::clone(&revision.config);
            revision = Arc::new(Revision::new(revision.number + 1, watcher.track(), config));
            sender.send_replace(Arc::clone(&revision));
        }
    })?;
    Ok(receiver)
}

/// Refuses all but the page's own requests, and adds [`HEADERS`] to the responses.
async fn guard(request: extract::Request, next: Next) -> Response {
    if !is_local(request.headers()) {
        let message = "qfs watch answers only its own page, at localhost or 127.0.0.1";
        return (StatusCode::FORBIDDEN, message).into_response();
    }
    let mut response = next.run(request).await;
    for &(name, value) in HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

/// `Host` tells of a foreign name that was pointed at this machine, and `Origin` of a foreign
/// page. Any port will do, since an SSH tunnel may change it.
fn is_local(headers: &HeaderMap) -> bool {
    let mut hosts = headers.get_all(header::HOST).iter().map(HeaderValue::to_str);
    let (Some(Ok(host)), None) = (hosts.next(), hosts.next()) else { return false };
    let with_port = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok());
    let name = with_port.map_or(host, |(name, _)| name).to_ascii_lowercase();
    let own = format!("http://{host}");
    ["localhost", "127.0.0.1", "[::1]"].contains(&name.as_str())
        && headers.get_all(header::ORIGIN).iter().all(|origin| origin == own.as_str())
}

/// The query of a long poll for the next revision.
#[derive(serde::Deserialize)]
struct RevisionQuery {
    /// The number of the revision that the page shows.
    known: u64,
}

/// Answers as soon as the revision is not the one that the page knows.
async fn next_revision(
    State(preview): State<Arc<PreviewState>>,
    Query(page): Query<RevisionQuery>,
) -> Response {
    match preview.revision.clone().wait_for(|revision| revision.number != page.known).await {
        Ok(revision) => Json(revision.number).into_response(),
        Err(_) => server_error("the scene's files are no longer watched"),
    }
}

/// The page cancels a picture by closing its connection, which drops the handler and this with it.
struct CancelOnDrop(Arc<AtomicBool>);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

async fn draw(
    State(preview): State<Arc<PreviewState>>,
    Json(request): Json<PictureRequest>,
) -> Response {
    if let Err(why) = request.validate() {
        return (StatusCode::UNPROCESSABLE_ENTITY, why).into_response();
    }
    let cancel = Arc::new(AtomicBool::new(false));
    let _guard = CancelOnDrop(Arc::clone(&cancel));
    match tokio::task::spawn_blocking(move || preview.draw(&request, &cancel)).await {
        Ok(Ok(bytes)) => bytes.into_response(),
        Ok(Err(why)) => server_error(why),
        Err(panic) => server_error(panic),
    }
}

fn server_error(why: impl ToString) -> Response {
    (StatusCode::INTERNAL_SERVER_ERROR, why.to_string()).into_response()
}

impl PreviewState {
    fn draw(&self, request: &PictureRequest, cancel: &AtomicBool) -> io::Result<Vec<u8>> {
        let revision = Arc::clone(&self.revision.borrow());
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let worker = idle().pop();
        let mut worker = worker.map_or_else(|| RenderWorker::new(revision.config.threads), Ok)?;
        let reply =
            worker.pool.install(|| handler::answer(&revision, request, &mut worker.caches, cancel));
        idle().push(worker);
        Ok(reply.into_bytes()?)
    }
}

impl RenderWorker {
    fn new(threads: usize) -> io::Result<Self> {
        let pool = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_SIZE).build();
        Ok(Self { pool: pool.map_err(io::Error::other)?, caches: Default::default() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_own_page_at_a_loopback_name_is_local() {
        let allows = |host: Option<&'static str>, origin: Option<&'static str>| {
            let pairs = [(header::HOST, host), (header::ORIGIN, origin)].into_iter();
            is_local(
                &pairs.filter_map(|(name, value)| Some((name, value?.parse().ok()?))).collect(),
            )
        };
        for host in ["localhost", "LOCALHOST:80", "127.0.0.1:7373", "[::1]:9000", "[::1]"] {
            assert!(allows(Some(host), None), "{host}");
        }
        for host in ["elsewhere.invalid", "localhost.invalid:80", "localhost:80@a.invalid", ""] {
            assert!(!allows(Some(host), None), "{host}");
        }
        assert!(!allows(None, None));
        assert!(allows(Some("localhost:1"), Some("http://localhost:1")));
        for origin in ["http://localhost:2", "http://elsewhere.invalid", "null"] {
            assert!(!allows(Some("localhost:1"), Some(origin)), "{origin}");
        }
    }
}
