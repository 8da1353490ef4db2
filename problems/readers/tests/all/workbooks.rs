use std::io::{Cursor, Write};

use dagt_problems::Result;
use dagt_readers::{GraphFile, Hints, read_table, read_table_in_sheet};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::support::{assert_says, read_graph, read_graph_with};

/// A workbook from the XML of each sheet's rows. Style 1 shows a number as a date.
pub fn workbook(sheets: &[impl AsRef<[u8]>], shared_text: &str) -> Vec<u8> {
    workbook_with(sheets, shared_text, "", "")
}

/// The same, with XML that follows the cells of each sheet, and XML of the workbook's settings.
fn workbook_with(
    sheets: &[impl AsRef<[u8]>],
    shared_text: &str,
    after_cells: &str,
    settings: &str,
) -> Vec<u8> {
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
            b"</sheetData>",
            after_cells.as_bytes(),
            b"</worksheet>",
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
            format!("<workbook><sheets>{list}</sheets>{settings}</workbook>"),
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
    Ok(table.column("upper")?.unwrap())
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
fn a_sheet_may_be_named_for_a_table_or_a_graph() {
    let bytes = workbook(&[rows("a\n1"), rows("source,target\n1,2\n2,3")], "x");
    let table = read_table_in_sheet("g.xlsx", &bytes, Some("s2")).unwrap();
    assert_eq!(table.column("target"), Ok(Some(vec![2.0, 3.0])));
    assert!(table.notes().is_empty());
    let missing = read_table_in_sheet("g.xlsx", &bytes, Some("S3"));
    assert_says(missing, &["no sheet `S3`", "S1, S2"]);
    let of_text = read_table_in_sheet("g.csv", b"a\n1\n", Some("S1")).unwrap();
    assert!(of_text.notes()[0].contains("no effect"));

    let mut hints = Hints::default();
    assert_says(GraphFile::read(&bytes, &hints), &["`sheet`"]);
    hints.sheet = Some("S2".to_owned());
    assert_eq!(GraphFile::read(&bytes, &hints).unwrap().nodes(), 3);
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

/// A workbook in which the cells of each of `ranges` are merged.
fn merged(csv: &str, ranges: &[&str]) -> Vec<u8> {
    let merge = |range: &&str| format!(r#"<mergeCell ref="{range}"/>"#);
    let list: String = ranges.iter().map(merge).collect();
    workbook_with(
        &[rows(csv)],
        "x",
        &format!("<mergeCells>{list}</mergeCells>"),
        "",
    )
}

#[test]
fn a_merged_cell_gives_its_value_to_every_agent_and_column_that_it_covers() {
    let cases: [(&str, &[&str], &[f64]); 7] = [
        ("a,upper\n1,5\n2,\n3,", &["B2:B4"], &[5.0, 5.0, 5.0]),
        (
            "a,upper\n1,5\n2,\n3,",
            &["B2:B3"],
            &[5.0, 5.0, f64::INFINITY],
        ),
        (
            "a,lower,upper\n1,5,\n2,,\n3,0,7",
            &["B2:C3"],
            &[5.0, 5.0, 7.0],
        ),
        // A title, a header of two rows, tall rows and wide columns only arrange the sheet.
        (
            "2024,\n,\nUnits,\na,upper\n1,5",
            &["A1:B2", "A3:B3"],
            &[5.0],
        ),
        ("upper,costs,\n,a,b\n5,1,2", &["A1:A2", "B1:C1"], &[5.0]),
        (
            "a,upper\n1,5\n,\n2,6\n,",
            &["A2:A3", "B2:B3", "A4:A5", "B4:B5"],
            &[5.0, 6.0],
        ),
        ("a,,upper\n1,,5", &["A1:B1", "A2:B2"], &[5.0]),
    ];
    for (csv, ranges, expected) in cases {
        let table = read_table("g.xlsx", &merged(csv, ranges)).unwrap();
        assert_eq!(
            table.column("upper").unwrap().as_deref(),
            Some(expected),
            "{csv}"
        );
    }
    // pandas merges the repeated labels of an index.
    let edges = merged("source,target\na,b\n,c\nc,d", &["A2:A3"]);
    assert_eq!(
        read_graph_with(&edges, &Hints::default()),
        read_graph("source,target\na,b\na,c\nc,d")
    );

    let tall = format!("a,upper\n1,5{}", "\n2,".repeat(2000));
    let overlapping = merged(&tall, &["B2:B1048576"; 2000]);
    assert_says(read_table("g.xlsx", &overlapping), &["too many merged"]);
}

#[test]
fn the_zeros_of_formulas_that_were_never_computed_are_no_values() {
    let formula = |value: u8| format!("<c><f>A2*{value}</f><v>{value}</v></c>");
    let zero = formula(0);
    let sheet = [rows(&format!(
        "a,b,c\n0,{zero},{zero}\n0,{zero},{}",
        formula(4)
    ))];
    let column = |settings: &str, name: &str| -> Result<Vec<f64>> {
        let table = read_table("g.xlsx", &workbook_with(&sheet, "x", "", settings))?;
        Ok(table.column(name)?.unwrap())
    };
    assert_eq!(column("<calcPr/>", "b").unwrap(), [0.0, 0.0]);
    for settings in [
        r#"<calcPr calcId="124519" fullCalcOnLoad="1"/>"#,
        r#"<calcPr calcId="124519" calcMode="manual" calcOnSave="0"/>"#,
    ] {
        assert_says(
            column(settings, "b"),
            &["line 2", "`b`", "never computed", "save it"],
        );
        assert_eq!(column(settings, "a").unwrap(), [0.0, 0.0]);
        assert_eq!(column(settings, "c").unwrap(), [0.0, 4.0]);
        let edges = [rows(&format!("source,target\n1,{zero}\n2,{zero}"))];
        let bytes = workbook_with(&edges, "x", "", settings);
        assert_says(
            read_graph_with(&bytes, &Hints::default()),
            &["line 2", "never computed"],
        );
    }
}
