//! Several readers at once, readers who leave, and the limits on work.

use std::io::Read;

use super::{Reply, Server, heading, wait_until};
use crate::common::succeeds;

/// It solves a packing problem for each of 2.7 million games.
const SCAN: &str = "/games?n=8&histogram=nakamura";

#[test]
fn twenty_readers_at_once_get_their_own_answers() {
    let server = &Server::start(&["enumerate 7"], "");
    let expected =
        |quota| succeeds(&mut server.command(&format!("export -n 7 --quota {quota} --format csv")));
    let expected: Vec<_> = (11..31).map(|quota| (quota, expected(quota))).collect();
    std::thread::scope(|scope| {
        for (quota, rows) in &expected {
            scope.spawn(move || {
                let count = rows.lines().count() - 1;
                for _ in 0..3 {
                    assert!(server.page(&format!("/games?n=7&quota={quota}&format=csv")) == *rows);
                    let page = server.page(&format!("/games?n=7&quota={quota}"));
                    assert_eq!(heading(&page).replace(',', ""), format!("{count} games on 7 voters"));
                }
            });
        }
    });
}

/// The number of the server's threads, and the processor time that it has used, in hundredths of a second.
#[cfg(target_os = "linux")]
fn load(server: &Server) -> (u64, u64) {
    let stat = std::fs::read_to_string(format!("/proc/{}/stat", server.child.id())).unwrap();
    let field = |place: usize| stat.split(' ').nth(place - 1).unwrap().parse::<u64>().unwrap();
    (field(20), field(14) + field(15))
}

#[test]
#[cfg(target_os = "linux")]
fn a_scan_holds_up_no_other_page_and_stops_when_its_reader_leaves() {
    let server = Server::start(&[], "--threads 1");
    let idle = load(&server).0;
    for path in [SCAN, "/games?n=8&nakamura=99&format=csv"] {
        let (mut reader, before) = (server.ask(path), load(&server).1);
        wait_until("the scan runs", || load(&server).1 > before + 10);
        assert_eq!(heading(&server.page("/games?n=5")), "117 games on 5 voters");
        reader.set_nonblocking(true).unwrap();
        assert!(reader.read(&mut [0]).is_err() && load(&server).0 > idle, "the scan has ended too early");
        drop(reader);
        let left = load(&server).1;
        wait_until("the scan ends", || load(&server).0 == idle);
        assert!(load(&server).1 - left < 50, "{path} went on without its reader");
    }
}

#[test]
fn a_page_that_takes_too_long_names_the_limit_but_a_download_goes_on() {
    let server = Server::start(&[], "--time-limit 0.01");
    let reply = server.get(SCAN);
    assert!(reply.status == 503 && reply.cause().unwrap().contains("0.01 s"), "{:?}", reply.cause());
    assert_eq!(server.page("/classes?n=8&gap=38/39&format=csv").lines().count(), 2);
}

#[test]
fn scans_beyond_the_limit_are_refused_and_pages_still_come() {
    let server = Server::start(&[], "--threads 1");
    let readers: Vec<_> = (0..33).map(|_| server.ask(SCAN)).collect();
    readers.iter().for_each(|reader| reader.set_nonblocking(true).unwrap());
    let is_answered = |reader: &std::net::TcpStream| reader.peek(&mut [0]).is_ok();
    wait_until("one is refused", || readers.iter().any(is_answered));
    let refused = readers.into_iter().find(is_answered).unwrap();
    refused.set_nonblocking(false).unwrap();
    let reply = Reply::read(refused);
    assert!(reply.status == 503 && reply.cause().unwrap().contains("32 long requests"));
    wait_until("there is room again", || server.get("/games?n=3").status == 200);
}

#[test]
#[cfg(unix)]
fn a_download_that_is_cut_short_does_not_look_whole() {
    let mut server = Server::start(&[], "");
    let reader = server.ask("/games?n=8&columns=all&format=csv");
    reader.peek(&mut [0]).unwrap();
    crate::common::signal(&server.child, libc::SIGINT);
    let reply = Reply::read(reader);
    assert!(reply.status == 200 && !reply.is_whole);
    assert!(server.child.wait().unwrap().success());
}
