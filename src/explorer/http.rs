//! Connections. One thread serves them all, and each carries one request.

use std::io::{self, Cursor};
use std::net::IpAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{self, Poll, ready};
use std::time::Duration;

use hyper::body::{Body, Bytes, Frame, Incoming};
use hyper::http::uri::Authority;
use hyper::{Method, Request, Response, StatusCode, header};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};

use super::job::{Jobs, Piece, Pieces};
use super::routes;
use super::source::Folder;
use crate::Stop;

/// Further connections wait until one of these ends.
const MOST_CONNECTIONS: usize = 256;
/// In bytes. A game of 2,000 voters with short names fits.
const LONGEST_ADDRESS: u64 = 60_000;
/// The time that a reader has to send the first line of a request, and then again the rest.
const REQUEST_TIME: Duration = Duration::from_secs(10);
/// Only a download can take this long.
const CONNECTION_TIME: Duration = Duration::from_secs(3600);
/// How often the server looks at the stop flag.
const TICK: Duration = Duration::from_millis(100);

pub(super) struct Server {
    pub folder: Folder,
    pub jobs: Jobs,
    /// Whether it listens on loopback.
    pub is_local: bool,
}

impl Server {
    pub fn run(self, listener: std::net::TcpListener, stop: &Stop) -> io::Result<()> {
        listener.set_nonblocking(true)?;
        let (server, places) = (Arc::new(self), Arc::new(Semaphore::new(MOST_CONNECTIONS)));
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
            let listener = TcpListener::from_std(listener)?;
            let next = async || (Arc::clone(&places).acquire_owned().await, listener.accept().await);
            while !stop.is_requested() {
                match timeout(TICK, next()).await {
                    Ok((place, Ok((stream, _)))) => {
                        let connection = timeout(CONNECTION_TIME, Arc::clone(&server).connect(stream));
                        tokio::spawn(async move { drop((connection.await, place)) });
                    }
                    // The process is out of files, or the reader has left already.
                    Ok((_, Err(_))) => sleep(TICK).await,
                    Err(_) => {}
                }
            }
            Ok(())
        })
    }

    async fn connect(self: Arc<Self>, mut stream: TcpStream) -> io::Result<()> {
        stream.set_nodelay(true)?;
        let (reader, writer) = stream.split();
        // Hyper would answer a very long address with an empty page, so it is given a short one in its place.
        let (mut reader, mut line) = (BufReader::new(reader).take(LONGEST_ADDRESS), Vec::new());
        let mut is_too_long = false;
        let first_line = async {
            while reader.read_until(b'\n', &mut line).await? > 0 && !line.ends_with(b"\n") {
                (is_too_long, line) = (true, Vec::new());
                reader.set_limit(LONGEST_ADDRESS);
            }
            io::Result::Ok(())
        };
        timeout(REQUEST_TIME, first_line).await??;
        if is_too_long {
            line = b"GET / HTTP/1.1\r\n".to_vec();
        }
        let stream = TokioIo::new(tokio::io::join(Cursor::new(line).chain(reader.into_inner()), writer));
        let service = hyper::service::service_fn(|request| Arc::clone(&self).answer(request, is_too_long));
        let mut http = hyper::server::conn::http1::Builder::new();
        http.keep_alive(false).timer(TokioTimer::new()).header_read_timeout(REQUEST_TIME);
        http.serve_connection(stream, service).await.map_err(io::Error::other)
    }

    /// When the reader leaves, hyper drops this future or the body, and with it the pieces. That stops the job.
    async fn answer(
        self: Arc<Self>,
        request: Request<Incoming>,
        is_too_long: bool,
    ) -> io::Result<Response<Pieces>> {
        let refusal = if self.is_local && !names_loopback(&request) {
            Some((
                StatusCode::FORBIDDEN,
                "this server answers only to localhost, 127.0.0.1 and [::1]".to_owned(),
            ))
        } else if ![Method::GET, Method::HEAD].contains(request.method()) {
            Some((
                StatusCode::METHOD_NOT_ALLOWED,
                "the explorer only reads, so it takes only GET and HEAD".into(),
            ))
        } else {
            let cause = || format!("the request is too long: an address may have {LONGEST_ADDRESS} bytes");
            is_too_long.then(|| (StatusCode::BAD_REQUEST, cause()))
        };
        let (server, uri) = (Arc::clone(&self), request.uri().clone());
        let mut pieces = self
            .jobs
            .start(Box::new(move |job| match refusal {
                Some((status, cause)) => routes::refuse(job, status, &cause),
                None => routes::respond(job, &server.folder, uri.path(), uri.query().unwrap_or_default()),
            }))
            .await?;
        match pieces.receiver.recv().await {
            Some(Piece::Head(head)) => head.body(pieces).map_err(io::Error::other),
            _ => Err(io::Error::other("the job ended with no answer")),
        }
    }
}

/// A foreign site can point a name of its own at 127.0.0.1. Its scripts then send that name as the host.
fn names_loopback(request: &Request<Incoming>) -> bool {
    let host = request.headers().get(header::HOST).and_then(|host| Authority::try_from(host.as_bytes()).ok());
    host.is_some_and(|host| {
        let address = host.host().trim_matches(['[', ']']).parse::<IpAddr>();
        host.host().eq_ignore_ascii_case("localhost") || address.is_ok_and(|address| address.is_loopback())
    })
}

impl Body for Pieces {
    type Data = Bytes;
    type Error = io::Error;

    /// An error breaks the connection before the last chunk, so a browser does not take a part for the whole.
    fn poll_frame(
        mut self: Pin<&mut Self>,
        task: &mut task::Context,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        Poll::Ready(match ready!(self.receiver.poll_recv(task)) {
            Some(Piece::Bytes(bytes)) => Some(Ok(Frame::data(bytes.into()))),
            Some(Piece::End) => None,
            Some(Piece::Head(_)) | None => Some(Err(io::Error::other("the job failed midway"))),
        })
    }
}
