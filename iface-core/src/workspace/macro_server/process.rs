//! One running macro server. Whatever a macro does to it, a question gets an answer in time.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread;

use super::protocol::{self, Reply, Request};
use crate::diagnostics::limits;

pub(super) struct Process {
    child: Child,
    /// Written on a thread, since a server that hangs stops reading.
    requests: SyncSender<Vec<u8>>,
    replies: Receiver<Reply>,
    pub(super) version: u32,
}

impl Process {
    /// An error is a clause that says why there is no server.
    pub(super) fn start(mut server: Command) -> Result<Process, String> {
        server.env(protocol::CONSENT.0, protocol::CONSENT.1);
        server.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let unstarted = |error| format!("the toolchain's macro server did not start: {error}");
        let mut child = server.spawn().map_err(unstarted)?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let ((requests, to_write), (read, replies)) =
            (mpsc::sync_channel(1), mpsc::sync_channel(1));
        let mut process = Process { child, requests, replies, version: 0 };
        if let Some((stdin, stdout)) = pipes {
            thread::Builder::new().spawn(move || write_all(&to_write, stdin)).map_err(unstarted)?;
            thread::Builder::new().spawn(move || read_all(stdout, &read)).map_err(unstarted)?;
        }
        match process.ask(&line_of(&Request::ApiVersionCheck {})?) {
            Ok(Reply::ApiVersionCheck(version)) if protocol::VERSIONS.contains(&version) => {
                process.version = version;
                Ok(process)
            }
            Ok(Reply::ApiVersionCheck(version)) => Err(format!(
                "the toolchain's macro server speaks version {version} of its protocol, which this \
                 program does not"
            )),
            _ => Err("the toolchain's macro server does not answer".to_owned()),
        }
    }

    /// After an error, the process is of no further use.
    pub(super) fn ask(&mut self, request: &[u8]) -> Result<Reply, String> {
        let ended = || "it ended the macro server".to_owned();
        self.requests.send(request.to_vec()).map_err(|_| ended())?;
        self.replies.recv_timeout(limits::MACRO_TIME).map_err(|error| match error {
            RecvTimeoutError::Disconnected => ended(),
            RecvTimeoutError::Timeout => {
                format!("it ran past the limit of {} seconds", limits::MACRO_TIME.as_secs())
            }
        })
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

pub(super) fn line_of(request: &Request<'_>) -> Result<Vec<u8>, String> {
    let mut line = serde_json::to_vec(request).map_err(|error| error.to_string())?;
    line.push(b'\n');
    Ok(line)
}

fn write_all(requests: &Receiver<Vec<u8>>, mut stdin: ChildStdin) {
    _ = requests.iter().try_for_each(|line| stdin.write_all(&line));
}

/// Stops at a line that is past the limit, which the asker takes for the server's end.
fn read_all(stdout: ChildStdout, replies: &SyncSender<Reply>) {
    let (mut stdout, mut line) = (BufReader::new(stdout), Vec::new());
    while (&mut stdout).take(limits::MACRO_REPLY).read_until(b'\n', &mut line).is_ok()
        && line.ends_with(b"\n")
        && Reply::in_line(&line).is_none_or(|reply| replies.send(reply).is_ok())
    {
        line.clear();
    }
}
