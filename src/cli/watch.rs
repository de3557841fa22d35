//! `qfs watch`.

use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::sync_channel;
use std::thread;

use super::args::SceneArgs;
use super::console::Console;
use crate::job::{Failure, LoadedScene, MAX_ANTIALIAS, Observer};
use crate::preview::{PreviewConfig, PreviewServer};

/// A page that is left open finds the next `qfs watch` at the same address.
const USUAL_PORT: u16 = 7373;
/// A scene that prints faster than the terminal waits once so many of its `#debug`s are queued.
const DEBUG_BACKLOG: usize = 64;

/// The options of `qfs watch`.
#[derive(clap::Args)]
pub struct WatchArgs {
    /// Listen on this port; 0 takes any free one [default: 7373, or any if that is busy]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the address, and do not open a browser
    #[arg(long)]
    no_open: bool,
    #[command(flatten)]
    scene: SceneArgs,
    /// N x N rays for pixels on edges; 1 turns it off. From 4 up, every pixel gets several rays,
    /// which finds parts thinner than a pixel [default: 3]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_ANTIALIAS)))]
    #[arg(help_heading = "Picture")]
    aa: Option<u32>,
}

pub fn run(args: &WatchArgs, console: &Console) -> Result<(), Failure> {
    let scene = &args.scene;
    if scene.path == Path::new("-") {
        return Err(Failure::Usage(
            "`qfs watch` needs a file, and cannot read standard input".into(),
        ));
    }
    // An error in the scene is for the page to show, but a wrong name is not.
    let loaded = LoadedScene::open(&scene.path, scene.entry.as_deref(), scene.program_options());
    match loaded {
        Ok(loaded) => loaded.note.iter().for_each(|note| console.status(note)),
        Err(failure @ (Failure::Usage(_) | Failure::System(_))) => return Err(failure),
        Err(_) => {}
    }
    scene.check_library(console);
    // The server's threads cannot borrow the console, so their `#debug` comes to this one.
    let (debug_sender, debug_texts) = sync_channel::<String>(DEBUG_BACKLOG);
    let config = PreviewConfig {
        scene: scene.path.clone(),
        entry: scene.entry.clone(),
        options: scene.program_options(),
        size: scene.size,
        antialias: args.aa,
        timing: scene.timing()?,
        seed: scene.seed,
        level: scene.simd,
        threads: scene.threads.map_or(0, usize::from),
        debug: Box::new(move |text| drop(debug_sender.send(text.to_owned()))),
    };

    let server = listen(args.port)?;
    let broken = |cause| Failure::System(format!("cannot serve the preview: {cause}"));
    let url = format!("http://{}/", server.address().map_err(broken)?);
    console.print(format!("{url}\n").as_bytes())?;
    console.status(&format!("watching {}; Ctrl-C stops", scene.path.display()));
    if !args.no_open && open_browser(&url).is_err() {
        console.warn("no browser could be started\nopen the address above yourself");
    }
    let serving = thread::Builder::new().spawn(move || server.run(config)).map_err(broken)?;
    for text in debug_texts {
        console.debug()(&text);
    }
    serving.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map_err(broken)
}

fn listen(port: Option<u16>) -> Result<PreviewServer, Failure> {
    let usual = || PreviewServer::bind(USUAL_PORT).or_else(|_| PreviewServer::bind(0));
    port.map_or_else(usual, PreviewServer::bind).map_err(|cause| {
        let port = port.unwrap_or(USUAL_PORT);
        let problem = match cause.kind() {
            io::ErrorKind::AddrInUse => format!("port {port} is in use by another program"),
            _ => format!("cannot listen on port {port}: {}", cause.kind()),
        };
        Failure::System(format!(
            "{problem}\npick another with --port, or any free one with --port 0"
        ))
    })
}

fn open_browser(url: &str) -> io::Result<()> {
    let usual = match std::env::consts::OS {
        "macos" => "open",
        "windows" => "explorer",
        _ => "xdg-open",
    };
    let chosen = std::env::var_os("BROWSER").filter(|program| !program.is_empty());
    let start = |program: &std::ffi::OsStr| {
        let mut command = Command::new(program);
        command.arg(url).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        // A browser that starts here must outlive the Ctrl-C that ends the preview.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command.spawn()
    };
    let started = chosen.and_then(|program| start(&program).ok());
    let mut child = started.map_or_else(|| start(usual.as_ref()), Ok)?;
    thread::Builder::new().spawn(move || child.wait()).map(drop)
}
