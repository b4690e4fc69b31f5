//! Input that looks fine, and would lose keys or fill the disk without a word.

use std::io::Write;

use crate::sandbox::*;

#[cfg(unix)]
#[test]
fn an_input_that_is_also_the_output_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.filter_of("", "a\n");
    sandbox.write("a.txt", "b\n");
    sandbox.write("new.txt", "c\n");
    for script in [
        "bloomkit check -v built *.txt > new.txt",
        "bloomkit dedup *.txt >> new.txt",
        "bloomkit dedup < a.txt >> a.txt",
    ] {
        sandbox.shell(&format!("ulimit -f 100; {script}")).fails("is also the output");
    }
    sandbox.shell("bloomkit check -vc built *.txt > new.txt").ok();
}

#[cfg(unix)]
#[test]
fn no_command_appends_to_a_file_that_it_reads() {
    let sandbox = Sandbox::new();
    sandbox.write("keys", "a\n");
    sandbox.write("secret", "1".repeat(32));
    sandbox.shell("bloomkit build -o f keys; cp f g; bloomkit diff f g -o p").ok();
    sandbox.run("dedup --state state keys", "").ok();
    for (command, file) in [
        ("compare keys", "keys"),
        ("compare - < keys", "keys"),
        ("build -o - keys", "keys"),
        ("build -o - keys --secret-file secret", "secret"),
        ("info f", "f"),
        ("info p", "p"),
        ("check f keys", "f"),
        ("check f -c --key a", "f"),
        ("diff f g -o -", "f"),
        ("diff f g -o -", "g"),
        ("merge f g -o -", "g"),
        ("shrink f --rate 50% -o -", "f"),
        ("dedup --state state keys", "state"),
    ] {
        let before = sandbox.read(file);
        sandbox.shell(&format!("bloomkit {command} >> {file}")).fails("is also the output");
        assert!(sandbox.read(file) == before, "{command}");
    }
    // Its estimate goes to standard error instead.
    sandbox.shell("bloomkit merge --intersect f g -o both >> g");
    assert!(sandbox.read("g") == sandbox.read("f"));
}

#[test]
fn rows_printed_under_another_files_header_get_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "id,name\n1,ann\n");
    for other in ["name,id\nbob,2\n", "id;name\n2;bob\n"] {
        sandbox.write("b", other);
        sandbox.run("dedup --column id a b", "").warns("b: line 1 is a header with other columns");
        sandbox.filter_of("--column id a b", "");
    }
    assert_eq!(sandbox.run("dedup --column id a a", "").ok(), "id,name\n1,ann\n");
}

#[test]
fn each_name_of_a_hosts_line_is_a_key_and_other_readings_get_a_warning() {
    let (sandbox, table) = (Sandbox::new(), "--delimiter whitespace --comment #");
    let hosts = "# ads\n0.0.0.0 a.example b.example # two\n0.0.0.0\tc.example\n";
    let expected = sandbox.filter_of("", "a.example\nb.example\nc.example\n");
    assert!(sandbox.filter_of(&format!("--column 2- {table}"), hosts) == expected);
    sandbox.filter_with_warning(&format!("--column 2 {table}"), hosts, "--column 2-");
    sandbox.filter_with_warning("", hosts, "--column 2-");

    sandbox.filter_of("", "b.example\n");
    let printed = sandbox.run(&format!("check built --column 2- {table}"), hosts).ok();
    assert!(printed.starts_with("0.0.0.0 a.example b.example") && printed.lines().count() == 1);
    sandbox.run("dedup --column 2- --column 1", "").fails("the only --column");
}

#[test]
fn what_python_writes_outside_the_key_is_read() {
    let rows =
        [r#""x":NaN"#, r#""x":[-Infinity,Infinity]"#, r#""x":1e999"#, r#""\ud83d":"\ude00""#];
    let input = lines(rows.iter().zip(0..).map(|(other, id)| format!(r#"{{{other},"id":{id}}}"#)));
    assert_eq!(Sandbox::new().run("dedup --field id", input.repeat(2)).ok(), input);
}

#[test]
fn keep_going_counts_a_broken_line_as_a_row_without_a_key() {
    let (sandbox, input) = (Sandbox::new(), "{\"id\":1}\n{\"id\":\n{\"id\":[]}\n{\"id\":1}\n");
    sandbox.run("dedup --field id", input).fails("line 2");
    let printed = sandbox.run("dedup --field id --keep-going", input);
    assert_eq!(
        printed.out_with_warning("2 rows have no key"),
        "{\"id\":1}\n{\"id\":\n{\"id\":[]}\n"
    );
}

#[test]
fn an_array_in_the_way_of_a_field_is_named() {
    for (field, input) in [("id", r#"[{"id":"a"}]"#), ("doc.id", r#"{"doc":[{"id":"a"}]}"#)] {
        let run = Sandbox::new().run(&format!("build -n 9 -o f --field {field}"), input);
        assert!(run.err.contains("an array"), "{}", run.err);
    }
}

#[test]
fn an_empty_block_does_not_end_an_lz4_frame() {
    let mut packer = lz4_flex::frame::FrameEncoder::new(Vec::new());
    packer.write_all(b"a\n").and_then(|()| packer.flush()).unwrap();
    let cut = packer.get_ref().len();
    packer.write_all(b"b\n").unwrap();
    let (frame, sandbox) = (packer.finish().unwrap(), Sandbox::new());
    // One that is stored as it is, and one that is packed.
    for empty in [&[0, 0, 0, 0x80][..], &[1, 0, 0, 0, 0]] {
        let start = [&frame[..cut], empty].concat();
        assert_eq!(sandbox.run("dedup", [&start[..], &frame[cut..]].concat()).ok(), "a\nb\n");
        sandbox.run("dedup", start).fails("cut short");
    }
}

#[test]
fn a_digest_of_another_length_is_a_warning() {
    let (sandbox, sha1, md5) = (Sandbox::new(), "ab".repeat(20), "cd".repeat(16));
    sandbox
        .run("build -o f --keys hex", lines([&sha1, &sha1, &md5, &sha1]))
        .warns("line 3 has 32 hexadecimal digits");
    sandbox.write("first", lines([&sha1]));
    sandbox.write("second", lines([&md5]));
    sandbox.run("check f first second", "").warns("second: line 1 has 32");
    sandbox.run("build -o f --keys hex", "ff\n0a0b\n").ok();
}
