//! Every format, as people save it.

use super::{on_file, rows_for};
use crate::common::fails;

/// Checks that a file reads as lengths 15, 10, 6 with demands 1, 2, 4 in 30, or as a multiple of that.
fn is_fieldhouse(flags: &str, content: impl AsRef<[u8]>) {
    let shown = String::from_utf8_lossy(content.as_ref()).into_owned();
    let found = rows_for(&format!("solve in {flags}"), content);
    assert_eq!(found.len(), 1, "{shown}");
    assert_eq!(
        [&found[0]["z_d"], &found[0]["z_c"], &found[0]["z_c_plain"]],
        ["3", "11/5", "59/30"],
        "{shown}"
    );
}

const WITH_CAPACITY: [&str; 12] = [
    "7\n30\n15\n10\n10\n6\n6\n6\n6\n",
    "3\n30\n15 1\n10\t2\n6 4",
    "1\n only\n 3.0 7 2\n1.5\n1\n1.0\n0.6\n0.6\n.6\n0.60\n",
    "'a name'\n   3\n  30\n  15  1\n  10  2\n   6  4\n",
    "30 3\n15 1\n10 2\n6 4\n",
    "1\n30\n3\n15 1\n10 2\n6 4\n",
    "# length, demand\n3\n3\n1,5;1\n\n1;2 # another\n0,6;4\n",
    r#"{"capacity": 0.3, "lengths": [0.15, 0.1, 6e-2], "demands": [1, 2, 4]}"#,
    r#"{"Capacity": "30", "items": [{"length": 10, "quantity": 2}, [6, 4], 15]}"#,
    "capacity,length,demand\n30,15,1\n30,10,2\n30,6,4\n",
    "n,capacity,lengths\n7,30,6 6 6 6 10 10 15\n",
    "30:6,6,6,6,10,10,15\n",
];

#[test]
fn every_format_is_detected_in_every_encoding() {
    for text in WITH_CAPACITY {
        let windows = text.replace('\n', "\r\n");
        is_fieldhouse("", text);
        is_fieldhouse("", text.replace('\n', "\r"));
        is_fieldhouse("", format!("\u{feff}{windows}\r\n"));
        is_fieldhouse(
            "",
            format!("\u{feff}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
        );
        is_fieldhouse("", text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    }
}

#[test]
fn tables_read_as_people_save_them() {
    for table in [
        "length,quantity\n1500,1\n1000,2\n600,4\n",
        "1500,1\n1000,2\n600,4\n",
        "```csv\n# checked, 2 times\nlength,qty\nmm,-\n１５００．０,1\n1000,2\n600,4\n```\n",
        "1500 1\n1000   2\n 600 4\n",
        "1500\n1000\n1000\n600\n600\n600\n600\n",
        "Length\n1500,0\n1000\n1000\n600,00\n600\n600\n600\n",
        "Qty,Part,Length (mm)\n1,\"rail, top\",1500\n2,post,1000\n4,#7,600\n0,spare,50\n",
        "sep=;\nOrder 17, hall;;\n;;\nLänge;Anzahl;\nmm;pcs;\n1.500,0;1;\n\n1 000;2;\n600,00;4;\nTotal;7;\n",
        "length\tqty\n\"1,500.0\"\t1\n1,000\t2\n600\t4.0\n",
        "| length | quantity |\n|---|---|\n| 1500 mm | 1 |\n| 1000 mm | 2 |\n| 600 mm | 4 |\n",
        r#"[{"length": 1500}, {"length": 1000, "qty": 2}, {"length": 600, "qty": 4}]"#,
    ] {
        is_fieldhouse("--capacity 3000", table);
    }
    is_fieldhouse("--capacity 30", b"L\xe4nge;Menge\n15;1\n10;2\n6;4\n");
}

#[test]
fn the_format_can_be_named() {
    is_fieldhouse("--input-format csp", "3\n30\n15,1\n10,2\n6,4\n");
    is_fieldhouse("--input-format bpp", "7\n3\n1,5\n1,0\n1,0\n0,6\n0,6\n0,6\n0,6\n");
    assert_eq!(rows_for("solve in --input-format csv --capacity 9", "1\n9\n4\n")[0]["z_d"], "2");
}

#[test]
fn several_instances_get_a_row_each() {
    for (text, names) in [
        ("2\n a\n 9 1 1\n4\n 7\n 9 2 2\n5\n5\n", ["a", "7"]),
        ("a\n1\n9\n4 1\n\n'b c'\n1\n9\n5 2\n", ["a", "b c"]),
        ("{\"capacity\": 9, \"lengths\": [4]}\n{\"capacity\": 9, \"lengths\": [5, 5]}\n", ["in#1", "in#2"]),
    ] {
        let found: Vec<_> =
            rows_for("solve in", text).iter().map(|row| [row["name"].clone(), row["z_d"].clone()]).collect();
        assert_eq!(found, [[names[0], "1"], [names[1], "2"]]);
    }
}

#[test]
fn bad_files_are_refused_with_their_line() {
    let many: String = (1..=5001).map(|length| format!("{length},1\n")).collect();
    for (flags, text, cause) in [
        ("", "3\n30\n15\n10\n", "line 1: the item count is 3, but 2 follow"),
        ("", "1\n30\n15\n10\n", "line 1: the item count is 1, but 2 follow"),
        ("", "2\n30\n15 1\n1O 2\n", "`1O 2` on line 4"),
        ("", "1\n a\n 30 1 1\n15\n10\n", "line 3: the item count is 1, but 2 follow"),
        ("", "2\n a\n 30 1 1\n15\n", "line 1: the instance count is 2, but 1"),
        ("", "2\n30\n15\n\n30.5\n", "line 5: the length 30.5 is longer than the stock"),
        ("", "2\n30\n15 1\n0 2\n", "line 4: the length 0 is not above 0"),
        ("", "2\n30\n-15 1\n4 2\n", "line 3: the length -15 is not above 0"),
        ("", "1\n30\n15 1.5\n", "line 3: the demand 1.5 is not a whole number"),
        ("", "2\n30\n15 1\n5 1000000001\n", "line 4: the demand for one length is past the limit"),
        ("", "1\n2e18\n15\n", "line 2: the capacity is past the limit"),
        ("", "1\n30\n1e-30\n", "line 3: the length 0.000000000000000000000000000001 has so many decimals"),
        ("", "2\n30 30\n1\n15 10 1\n", "line 1: the instance has 2 dimensions"),
        ("", "2\n30\n15,1\n10,2\n", "line 3: the comma is ambiguous"),
        ("", "{\"capacity\": 30,\n\"lengths\": [4,\n31]}", "line 3: the length 31 is longer"),
        ("", "{\"capacity\": 30, \"lengths\": [4],\n\"demnads\": [2]}", "line 2: no demand is given"),
        ("", "{\"capacity\": 30,\n\"lengths\": [4", "line 2: not valid JSON"),
        ("", "{\"capacity\": 30, \"items\": [{\"length\": 4, \"qty\": null}]}", "`null` is not a number"),
        ("", "length,qty\n15,1\n", "add --capacity"),
        ("", "15 1\n10 2\n6 4\n", "add --capacity"),
        ("", " \n", "is empty"),
        ("--capacity 30", "1\n9\n4\n", "its own capacity"),
        ("--capacity 30", "length,qty\n\n\n15,1\n10,\n", "line 5: the quantity is missing"),
        ("--capacity 30", "length,qty\n15,1\n10,5,2\n", "line 3: 3 cells"),
        ("--capacity 30", "length,n\n15,1\n", "line 1: cannot tell which columns"),
        ("--capacity 30", "#DIV/0!,1\n15,1\n", "line 1: the length `#DIV/0!` is not a number"),
        ("--capacity 30", "15\n#N/A\n", "line 2: the length `#N/A` is not a number"),
        ("--capacity 30", "1O\n15\n", "line 1: the length `1O` is not a number"),
        ("--capacity 30", "length,qty,kerf\n15,2,3\n9,1,2\n", "line 3: the kerf changes"),
        ("", "{\"capacity\": 30, \"lengths\": [4],\n\"kerf\": -2}", "line 2: the kerf cannot be negative"),
        ("--capacity 30", "1O,1\n15,1\n", "line 1"),
        ("--capacity 3000", "length;qty\n1.500;1\n", "line 2: the length `1.500` is ambiguous"),
        ("--capacity 3000", "length;qty\n15 mm;1\n2 m;1\n", "line 3: the length `2 m` is not in the unit"),
        ("--capacity 9000", &many, "line 5001: the limit is 5000 distinct lengths"),
    ] {
        let (mut command, _folder) = on_file(&format!("solve in {flags}"), text);
        fails(&mut command, 2, cause);
    }
}
