//! The home page and the search pages, beside the command line and the known answers.

use itertools::Itertools;

use super::{Server, between, heading, links, text};
use crate::common::{rows, succeeds};

fn count(page: &str) -> usize {
    heading(page).split(' ').next().unwrap().replace(',', "").parse().unwrap()
}

#[test]
fn home_has_the_known_counts_and_its_links_lead_somewhere() {
    let server = Server::start(&["enumerate 6"], "");
    let home = server.page("/");
    let table = between(&home, "id=\"sizes\"", "</table>")[0];
    let sizes = between(table, "<tr>", "</tr>")
        .into_iter()
        .map(|row| text(&row.replace("<td", " <td")))
        .collect_vec();
    assert_eq!(sizes[6], "6 994 1,111 7/8 the store");
    assert_eq!(sizes[8], "8 2,700,791 2,730,164 38/39 the engine");
    for link in links(&home, "/").into_iter().unique() {
        let link = link.replace("n=8", "n=6").replace("types=8", "types=6");
        let reply = server.get(&link);
        let reply = if reply.status == 303 { server.get(&server.target(&link)) } else { reply };
        assert!(reply.status == 200 && reply.cause().is_none(), "{link}: {}", reply.status);
    }
    assert_eq!(server.page("/report"), succeeds(&mut server.command("report")));
}

#[test]
fn each_box_of_the_form_gives_the_rows_of_the_command_that_is_shown() {
    for commands in [&[][..], &["enumerate 5 --db it's.db"]] {
        let server = Server::start(commands, if commands.is_empty() { "" } else { "--db it's.db" });
        for path in ["/classes?n=5", "/games?n=5"] {
            let page = server.page(path);
            let boxes =
                between(&page, "<input name=\"", ">").into_iter().filter(|input| input.contains("\"any"));
            let ranges = boxes.map(|input| format!("{}=%201/2%20:%206", input.split('"').next().unwrap()));
            let others = [
                "proper=true&strong=false",
                "decisive=no",
                "homogeneous=false",
                "gap=max",
                "zd=3&gap=0.6:",
                "without=null&with=veto",
                "top=7&by=types",
                "bottom=3&by=capacity&columns=all",
                "columns=label&columns=n,quota",
            ];
            let searches = ranges.chain(others.map(str::to_owned)).collect_vec();
            assert!(searches.len() >= 13 + others.len());
            for search in searches {
                let page = server.page(&format!("{path}&{search}"));
                let expected = server.run_command_of(&page);
                assert_eq!(server.page(&format!("{path}&{search}&format=csv")), expected, "{search}");
                assert_eq!(count(&page), rows(&expected).len(), "{path}&{search}");
            }
        }
    }
}

#[test]
fn the_pages_of_a_search_have_each_row_once() {
    let server = Server::start(&["enumerate 6"], "");
    for (path, command) in
        [("/classes?n=5", "query -n 5"), ("/games?n=6&strong=true", "export -n 6 --strong")]
    {
        let (mut next, mut names) = (Some(path.to_owned()), Vec::new());
        while let Some(page) = next.take().map(|address| server.page(&address)) {
            names.extend(between(&page, "scope=\"row\">", "</th>").into_iter().map(text));
            let link = page.split("<a ").find(|link| link.contains("aria-label=\"Next page\""));
            next = link.map(|link| links(link, "/").remove(0));
        }
        let expected = succeeds(&mut server.command(&format!("{command} --format lines")));
        assert_eq!(names, expected.lines().collect_vec());
        assert!(names.len() > 50);
    }
}

#[test]
fn a_bar_leads_to_just_the_rows_that_it_counts() {
    let server = Server::start(&["enumerate 6"], "");
    for (search, missing) in [
        ("/classes?n=6", 0),
        ("/classes?n=6&gap=1/2:4/5&z_d=3", 0),
        ("/classes?n=6&histogram=total_length", 0),
        ("/classes?n=5&gap=max&histogram=z_c", 0),
        ("/games?n=6&histogram=proper", 0),
        ("/games?n=6&histogram=z_d", 118),
    ] {
        let page = server.page(search);
        let mut total = missing;
        for bar in between(between(&page, "<svg xmlns=\"", "</svg>")[0], "<a ", "</a>") {
            let told = between(bar, "<title>", "</title>")[0].rsplit(' ').next().unwrap().replace(',', "");
            let found = count(&server.page(&links(bar, "/")[0]));
            assert_eq!(found.to_string(), told, "{bar}");
            total += found;
        }
        assert_eq!(total, count(&page), "{search}");
        assert_eq!(page.contains("Not drawn"), missing > 0);
    }
}

#[test]
fn a_form_leads_to_a_short_address_and_a_random_match_to_each_match() {
    let server = Server::start(&[], "");
    let form = "/classes?n=6&z_d=3&z_c=&gap=+1%2F2%3A&by=&columns=label&columns=gap";
    assert_eq!(server.target(form), "/classes?n=6&z_d=3&gap=1/2:&columns=label,gap");
    assert_eq!(server.target("/games?n=4&quota=&columns=n&columns=quota&columns=weights"), "/games?n=4");

    let matches = links(&server.page("/games?n=4&decisive=true"), "/game/");
    let drawn = (0..80).map(|_| server.target("/games?n=4&decisive=true&random=true"));
    assert_eq!(matches.len(), 3);
    assert_eq!(drawn.sorted().dedup().collect_vec(), matches.into_iter().sorted().collect_vec());
}

#[test]
fn parquet_is_the_file_that_the_command_writes() {
    let server = Server::start(&["enumerate 6", "export -n 6 --proper --columns all -o games.parquet"], "");
    let reply = server.get("/games?n=6&proper=true&columns=all&format=parquet");
    assert!(reply.is_whole && reply.head.contains("filename=\"games-6.parquet\""));
    assert!(reply.body == std::fs::read(server.folder.path().join("games.parquet")).unwrap());
}

#[test]
fn an_unfinished_size_is_shown_as_such_until_it_is_finished() {
    let server = Server::start(&["enumerate 7", "enumerate 8 --shard 0/50"], "");
    assert!(text(&server.page("/")).contains("8unfinished: "));
    let page = server.page("/classes?n=8&z_d=3:&capacity=:40");
    assert!(
        heading(&page).ends_with("so far")
            && text(&page).contains("This answer is partial: n = 8 is unfinished")
    );
    let refused = server.get("/classes?n=8&format=csv");
    assert!(refused.status == 400 && refused.cause().unwrap().contains("partial=true"));
    let file = server.get(links(&page, "/classes").iter().find(|link| link.ends_with("csv")).unwrap());
    assert!(file.head.contains("classes-8-partial.csv") && file.text() == server.run_command_of(&page));

    let mut writer =
        server.command("enumerate 8 --quiet").stdout(std::process::Stdio::null()).spawn().unwrap();
    let mut last = 0;
    super::wait_until("the size is finished", || {
        let is_finished = writer.try_wait().unwrap().is_some();
        let page = server.page("/classes?n=8");
        assert!(count(&page) >= last && (count(&page) == 2_700_791 || page.contains("is partial")));
        last = count(&page);
        is_finished
    });
    assert!(writer.wait().unwrap().success());
    assert_eq!(heading(&server.page("/classes?n=8")), "2,700,791 classes of 8 items");
}

#[test]
fn a_saved_search_answers_what_it_covers() {
    let server = Server::start(&["search 9 --min-gap 103/104 --save"], "");
    assert!(text(&server.page("/")).contains("9only the 2 found by searches"));
    assert_eq!(heading(&server.page("/classes?n=9&gap=max")), "2 classes of 9 items");
    assert_eq!(heading(&server.page("/classes?n=9")), "2 classes of 9 items so far");
}
