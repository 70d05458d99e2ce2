//! Archives, folders and batches.

use std::fs;
use std::io::{Read, Write};
use std::path::Path;

use omega::{
    Batch, Code, Destination, Entry, Fate, Finder, Format, Limits, Options, Program, Stored, Totals,
};

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn renaming() -> Program {
    Program::new("b[?x] -> em[?x]").unwrap()
}

/// The totals, and the code of each failure.
fn run(batch: Batch, folder: &Path, destination: &Destination) -> (Totals, Vec<Code>) {
    let (entries, mut codes) = (Finder::new().find(&[folder]).unwrap().entries, Vec::new());
    let totals = batch.run(&entries, destination, |document| {
        codes.extend(document.fate.into_result().err().map(|error| error.code()));
        Ok(())
    });
    (totals.unwrap(), codes)
}

#[test]
fn gzip_is_unpacked_from_bytes_and_from_readers_within_its_limit() {
    let (packed, mut out) = (gzip("<p><b/></p>"), Vec::new());
    assert_eq!(renaming().run(&packed).unwrap().text(), Some("<p><em/></p>"));
    renaming().pipe(&packed[..], &mut out, &Options::new()).unwrap();
    assert_eq!(out, b"<p><em/></p>");

    let mut limits = Limits::default();
    limits.unpacked = Some(5);
    let error = renaming().pipe(&packed[..], &mut out, &Options::new().limits(limits)).unwrap_err();
    assert_eq!((error.code(), error.first().remedy()), (Code::Limit, Some(omega::Remedy::Unpacked)));
    assert_eq!(renaming().run(&packed[..packed.len() - 3]).unwrap_err().code(), Code::Io);
}

#[test]
fn every_cut_and_flipped_byte_of_an_archive_is_survived() {
    let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for name in ["a.xml", "d/b.xml"] {
        writer.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(b"<p><b>some text</b></p>").unwrap();
    }
    let (whole, folder, program) =
        (writer.finish().unwrap().into_inner(), tempfile::tempdir().unwrap(), renaming());
    let path = folder.path().join("box.zip");
    let flipped = |at: usize| [&whole[..at], &[!whole[at]], &whole[at + 1..]].concat();
    for bytes in (4..whole.len()).flat_map(|at| [whole[..at].to_vec(), flipped(at)]) {
        fs::write(&path, &bytes).unwrap();
        for document in Entry::new(&path).each_document(&Options::new(), |stored| program.run(stored.read()?))
        {
            match document.fate {
                Fate::Done(output) => assert_eq!(output.text(), Some("<p><em>some text</em></p>")),
                Fate::Failed(error) => assert!(error.to_string().contains("box.zip"), "{error}"),
                Fate::Skipped(warning) => assert_eq!(warning.code(), Code::NotXml),
            }
        }
    }
}

#[test]
fn a_batch_replaces_what_changes_and_keeps_each_file_s_form() {
    let (folder, program) = (tempfile::tempdir().unwrap(), renaming());
    let files = [("a.xml.gz", gzip("<b/>")), ("broken.xml", b"<b>".to_vec()), ("same.xml", b"<p/>".to_vec())];
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let (totals, codes) =
        run(Batch::new(&program, Options::new().threads(2)), folder.path(), &Destination::InPlace);
    assert_eq!(
        (totals.changed, totals.unchanged, totals.counts[0].fired, codes),
        (1, 1, 1, vec![Code::IllFormed])
    );

    let mut text = String::new();
    flate2::read::GzDecoder::new(fs::File::open(folder.path().join("a.xml.gz")).unwrap())
        .read_to_string(&mut text)
        .unwrap();
    assert_eq!((&*text, fs::read_dir(&folder).unwrap().count()), ("<em/>", 3));
}

#[test]
fn a_cancelled_batch_writes_nothing() {
    let (folder, program) = (tempfile::tempdir().unwrap(), renaming());
    let path = folder.path().join("a.xml");
    fs::write(&path, "<b/>").unwrap();
    let batch = Batch::new(&program, Options::new().cancel_when(|| true));
    let error = batch.run(&[Entry::new(&path)], &Destination::InPlace, |_| Ok(())).unwrap_err();
    assert_eq!((error.code(), fs::read(&path).unwrap()), (Code::Cancelled, b"<b/>".to_vec()));
}

#[test]
fn a_result_tells_its_format_and_carries_its_further_files() {
    let program = Program::new("output text; once f -> write(string(@to), 'x')").unwrap();
    let output = program.run("<r>main<f to='a/../b/./c.txt'/></r>").unwrap();
    let file = &output.files()[0];
    assert_eq!((output.format(), output.text()), (Format::Text, Some("main")));
    assert_eq!((&*file.path, file.format, &file.bytes[..]), ("b/c.txt", Format::Text, &b"x"[..]));
    for other in ["", "..", "/a", "a\\..\\..\\b", "b/", ".git/x", "a", "./a", "a/b", "x&#10;y"] {
        let error = program.run(format!("<r><f to='a'/><f to='{other}'/></r>")).unwrap_err();
        assert_eq!(error.code(), Code::ForbiddenPath, "{other}");
    }
}

#[test]
fn two_documents_cannot_write_one_further_file() {
    let (folder, out) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let program = Program::new("once r -> write('index.txt', string(.))").unwrap();
    ["a", "b"].iter().for_each(|name| {
        fs::write(folder.path().join(format!("{name}.xml")), format!("<r>{name}</r>")).unwrap()
    });
    let (_, codes) = run(
        Batch::new(&program, Options::new().threads(2)),
        folder.path(),
        &Destination::Folder(out.path().into()),
    );
    assert_eq!(
        (codes, fs::read(out.path().join("index.txt")).unwrap()),
        (vec![Code::ForbiddenPath], b"a".to_vec())
    );
    assert_eq!(fs::read_dir(&out).unwrap().count(), 2);
}

/// The document is just large enough to run in parts, and only its end changes.
#[test]
fn a_late_change_in_a_large_file_keeps_all_before_it() {
    let (folder, program) = (tempfile::tempdir().unwrap(), renaming());
    let padding = format!("<i>{}</i>\n", "x".repeat(2000)).repeat(600);
    let path = folder.path().join("a.xml");
    fs::write(&path, format!("<r>\n{padding}<b/>\n</r>")).unwrap();
    let dry = program.dry_run(&mut Stored::new(fs::File::open(&path).unwrap(), &Options::new()).unwrap());
    assert!(dry.unwrap().changed());
    run(Batch::new(&program, Options::new()), folder.path(), &Destination::InPlace);
    assert!(fs::read_to_string(&path).unwrap() == format!("<r>\n{padding}<em/>\n</r>"));
}

#[test]
fn a_saved_program_needs_none_of_its_files() {
    let folder = tempfile::tempdir().unwrap();
    let rules = "import 'base.om'; once r[?r] -> $r[@a = doc('t.xml')][@b = unparsed-text('t.txt')]";
    for (name, text) in [("main.om", rules), ("base.om", "x -> ."), ("t.xml", "<t>1</t>"), ("t.txt", "2")] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let program = Program::load(folder.path().join("main.om")).unwrap().then(&renaming()).unwrap();
    program.read_named_files();
    let bytes = program.to_bytes().unwrap();
    drop(folder);
    let output = Program::from_bytes(&bytes).unwrap().run("<r><x/><b/></r>").unwrap();
    assert_eq!(output.text(), Some(r#"<r a="1" b="2"><em/></r>"#));
    assert_eq!(Program::from_bytes(&bytes[..bytes.len() - 1]).unwrap_err().code(), Code::Usage);
}

#[test]
fn the_pre_commit_hook_takes_the_extensions_of_a_folder() {
    let manifest = include_str!("../../.pre-commit-hooks.yaml");
    let list = manifest.split_once(r"\.(").and_then(|(_, rest)| rest.split_once(')')).unwrap().0;
    assert_eq!(list.split('|').map(str::trim).collect::<Vec<_>>(), omega::extensions().collect::<Vec<_>>());
}
