use std::io::{Cursor, Write};

use dagt_problems::Result;
use dagt_readers::read_table;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::support::assert_says;

/// A workbook from the XML of each sheet's rows. Style 1 shows a number as a date.
pub fn workbook(sheets: &[impl AsRef<[u8]>], shared_text: &str) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, contents: &[u8]| {
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        archive.start_file(name, options).unwrap();
        archive.write_all(contents).unwrap();
    };
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut list = String::new();
    let mut links = String::new();
    for (rows, k) in sheets.iter().zip(1..) {
        list += &format!(r#"<sheet name="S{k}" sheetId="{k}" r:id="r{k}"/>"#);
        links += &format!(
            r#"<Relationship Id="r{k}" Type="{kinds}/worksheet" Target="worksheets/{k}.xml"/>"#
        );
        let parts = [
            b"<worksheet><sheetData>",
            rows.as_ref(),
            b"</sheetData></worksheet>",
        ];
        add(&format!("xl/worksheets/{k}.xml"), &parts.concat());
    }
    let root =
        format!(r#"<Relationship Id="r" Type="{kinds}/officeDocument" Target="xl/workbook.xml"/>"#);
    for (name, contents) in [
        (
            "_rels/.rels",
            format!("<Relationships>{root}</Relationships>"),
        ),
        (
            "xl/workbook.xml",
            format!("<workbook><sheets>{list}</sheets></workbook>"),
        ),
        (
            "xl/_rels/workbook.xml.rels",
            format!("<Relationships>{links}</Relationships>"),
        ),
        (
            "xl/sharedStrings.xml",
            format!("<sst><si><t>{shared_text}</t></si></sst>"),
        ),
        ("xl/styles.xml", STYLES.to_owned()),
    ] {
        add(name, contents.as_bytes());
    }
    archive.finish().unwrap().into_inner()
}

const STYLES: &str =
    r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#;

/// The XML of the rows that `csv` has.
pub fn rows(csv: &str) -> String {
    let cell = |text: &str| match text {
        "" => "<c/>".to_owned(),
        _ if text.starts_with('<') => text.to_owned(),
        _ if text.parse::<f64>().is_ok() => format!("<c><v>{text}</v></c>"),
        _ => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    let row = |line: &str| {
        format!(
            "<row>{}</row>",
            String::from_iter(line.split(',').map(cell))
        )
    };
    csv.lines().map(row).collect()
}

fn upper(xml: &str) -> Result<Vec<f64>> {
    let table = read_table("g.xlsx", &workbook(&[xml], "x"))?;
    Ok(table.column("upper")?.unwrap().to_vec())
}

#[test]
fn a_workbook_gives_its_numbers_exactly() {
    let sheet = rows(
        "Our units\n\n,,kappa,upper\n,a,1,1.234\n,b,2,\n# a remark\n,c,3,0.30000000000000004\n\
         ,d,4,<c><f>2*4</f><v>8</v></c>",
    );
    assert_eq!(
        upper(&sheet).unwrap(),
        [1.234, f64::INFINITY, 0.1 + 0.2, 8.0]
    );
}

#[test]
fn the_first_sheet_with_cells_is_read_and_the_next_is_named() {
    let bytes = workbook(&[String::new(), rows("a\n1"), rows("b\n2")], "x");
    let table = read_table("g.xlsx", &bytes).unwrap();
    assert_eq!(table.describe(), "a workbook with 1 row and the column a");
    assert!(table.notes()[0].contains("`S2`, and not `S3`"));
}

#[test]
fn a_cell_that_holds_no_number_is_named() {
    for (cell, word) in [
        (r#"<c s="1"><v>45413</v></c>"#, "date"),
        (r#"<c t="e"><v>#DIV/0!</v></c>"#, "#DIV/0!"),
        ("<c><f>2*4</f><v/></c>", "never computed"),
    ] {
        let sheet = rows(&format!("kappa,upper\n1,2\n3,{cell}"));
        assert_says(upper(&sheet), &["g.xlsx, line 3", "`upper`", word]);
    }
}

#[test]
fn a_workbook_cannot_fill_the_memory() {
    let far_corner = r#"<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>"#;
    assert_says(upper(&(rows("upper\n1") + far_corner)), &["line 1048576"]);
    let long = rows(&format!("upper{}", "\n1".repeat(2000)));
    assert_says(upper(&(long + far_corner)), &["16384 columns", "stray"]);

    let repeated = rows(&"<c t=\"s\"><v>0</v></c>\n".repeat(300));
    let bytes = workbook(&[repeated], &"x".repeat(1 << 20));
    assert_says(read_table("g.xlsx", &bytes), &["more than 256 MB"]);

    // An entry of the archive's directory declares its unpacked size at this offset.
    let mut bytes = workbook(&[rows("upper\n1")], "x");
    let entry = bytes.windows(4).position(|mark| mark == b"PK\x01\x02");
    let size = entry.unwrap() + 24;
    bytes[size..size + 4].copy_from_slice(&(1u32 << 30).to_le_bytes());
    assert_says(read_table("g.xlsx", &bytes), &["more than 256 MB"]);
}

#[test]
fn a_damaged_or_empty_workbook_is_refused() {
    let bytes = workbook(&[rows("upper\n1")], "x");
    assert_says(read_table("g", &bytes[..bytes.len() / 2]), &["`.xlsx`"]);
    assert_says(upper(""), &["no visible sheet"]);
}
