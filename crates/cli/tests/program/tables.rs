//! Keys from a column.

use crate::sandbox::*;

const KEYS: &str = "Smith, Jo\nsays \"hi\"; twice\nM\u{fc}ller\n";

const TABLE: &str = "id,name,score\n1,\"Smith, Jo\",3\n2,\"says \"\"hi\"\"; twice\",4\n\
                     3,,5\n\n\"4\n4\",M\u{fc}ller,6\n";

#[test]
fn a_column_gives_the_filter_of_its_keys_however_the_table_was_saved() {
    let sandbox = Sandbox::new();
    let semicolons =
        "id;name;score\r\n1;Smith, Jo;3,5\r\n2;\"says \"\"hi\"\"; twice\";4\r\n4;M\u{fc}ller;6";
    let tabs = "id\tname\tscore\r1\tSmith, Jo\t3\r2\tsays \"hi\"; twice\t4\r4\tM\u{fc}ller\t6\r";
    let forms: [Vec<u8>; 9] = [
        TABLE.into(),
        semicolons.into(),
        tabs.into(),
        format!("Customers\n\n{TABLE}").into(),
        format!("name,,\n,,\n{TABLE},,\n").into(),
        format!("Report, March\n{tabs}").into(),
        format!("sep=;\n{semicolons}").into(),
        TABLE.replace("name", " Name ").into(),
        gzip(utf_16(&format!("\u{feff}{tabs}"), u16::to_le_bytes)),
    ];
    let expected = sandbox.filter_of("", KEYS);
    for form in forms {
        sandbox.write("table", &form);
        for column in ["--column name", "--column 2 --header"] {
            let built = sandbox.filter_of(&format!("{column} table"), "");
            assert!(built == expected, "{column}: {}", String::from_utf8_lossy(&form));
        }
    }
}

#[test]
fn by_number_the_first_row_is_a_key_unless_it_is_called_a_header() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.filter_of("--column 2", TABLE),
        sandbox.filter_of("", format!("name\n{KEYS}"))
    );
    assert_eq!(
        sandbox.filter_of("--column 2 --delimiter |", "a|b,c"),
        sandbox.filter_of("", "b,c")
    );
    assert_eq!(sandbox.filter_of("--column 2024", "id,2024\n1,b\n"), sandbox.filter_of("", "b"));
}

#[test]
fn a_table_of_one_column_keeps_its_commas() {
    let sandbox = Sandbox::new();
    let expected = sandbox.filter_of("", "Smith, Jo\nbrian\n");
    assert_eq!(sandbox.filter_of("--column name", "name\nSmith, Jo\nbrian\n"), expected);
}

#[test]
fn rows_are_printed_whole_and_as_they_came() {
    let sandbox = Sandbox::new();
    sandbox.filter_of("", "M\u{fc}ller\n");
    let row = "\"4\n4\",M\u{fc}ller,6\n";
    assert_eq!(sandbox.run("check built --column name", TABLE).ok(), row);
    assert_eq!(
        sandbox.run("check built --column name --header", TABLE).ok(),
        format!("id,name,score\n{row}")
    );

    sandbox.write("more", "k,v\r\nb,3\r\nc,4\r\n");
    let deduped = sandbox.run("dedup --column k - more", "k,v\r\na,1\r\nb,2\r\na,3\r\n").ok();
    assert_eq!(deduped, "k,v\r\na,1\r\nb,2\r\nc,4\r\n");
}

#[test]
fn a_long_table_loses_no_row_where_the_input_is_cut() {
    let sandbox = Sandbox::new();
    let key = |n: usize| format!("{n:0>width$}", width = n % 1_500);
    let table = lines((0..3_000).map(|n| format!("\"a\r\n{n}\",\"{}\"\r", key(n))));
    assert!(
        sandbox.filter_of("--column 2", &table)
            == sandbox.filter_of("", lines((0..3_000).map(key)))
    );
    assert!(sandbox.run("check built --column 2", &table).ok() == table);
}

#[test]
fn what_is_wrong_with_a_table_is_named() {
    let sandbox = Sandbox::new();
    for column in ["email", "4"] {
        let run = sandbox.run(&format!("build -o f --column {column}"), format!("Title\n{TABLE}"));
        run.fails(&format!(
            "no column \"{column}\"; the columns are [\"id\", \"name\", \"score\"]"
        ));
    }
    sandbox.run("build -o f --column a", "a,b\n1,2\n\"3,4\n5,6\n").fails("line 3 opens a quote");
    sandbox.run("build -o f --column a", "\"a,b\n1,2\n").fails("unclosed quote");
    sandbox.run("build -o f --column 0", "").fails("number from 1");
    sandbox.run("build -o f --column b", "a,b\n1,2\n3\n4\n5,6\n").warns("line 3 has no column 2");
    sandbox
        .run("build -o f --column 2 --delimiter ,", "a\nb\n1,2\n")
        .warns("line 1 has no column 2");
    sandbox.run("build -o f --column b", "").warns("no keys");
}
