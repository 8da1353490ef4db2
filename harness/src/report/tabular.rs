//! Tables for LaTeX, which need no package.
//!
//! For a paper, a column that has one value throughout becomes a remark under the table. If the rest is
//! still too wide, its columns are dealt out over several tables, which each begin with the names.

use std::ops::Range;

use dagt_plot::Width;

use super::latex::latex;

/// The space on each side of a column, in points.
const PADDING: f64 = 3.0;

/// The names may take this share of the width, and are broken into lines beyond it.
const SHARE_OF_NAMES: f64 = 0.35;

/// A table for people.
pub(crate) struct Tabular<'a> {
    pub titles: Vec<&'a str>,
    pub rows: Vec<Vec<String>>,
    /// The first columns are text. So many of them sort the rows into groups, and in a paper become headings.
    pub group_columns: usize,
    /// So many more name a row within its group.
    pub name_columns: usize,
}

/// One column of a table.
struct Column<'a> {
    title: &'a str,
    cells: Vec<&'a str>,
    is_text: bool,
    /// Its width in points, if its cells are broken into lines.
    broken_at: Option<f64>,
}

/// Some rows, under a heading unless that is empty.
struct Group {
    heading: String,
    rows: Range<usize>,
}

impl Column<'_> {
    /// With its padding. In a paper, each word of its title has a line of its own.
    fn width(&self) -> f64 {
        let pieces = self.cells.iter().copied().chain(self.words_of_title());
        let natural = pieces.map(points_of).fold(0.0, f64::max);
        self.broken_at.unwrap_or(natural) + 2.0 * PADDING
    }

    fn words_of_title(&self) -> impl Iterator<Item = &str> {
        self.title.split_inclusive([' ', '-']).map(str::trim_end)
    }

    fn is_constant(&self) -> bool {
        self.cells.len() > 1 && self.cells.iter().all(|&cell| cell == self.cells[0])
    }

    fn alignment(&self) -> String {
        match self.broken_at {
            Some(points) => format!("p{{{points:.0}pt}}"),
            None if self.is_text => "l".to_owned(),
            None => "r".to_owned(),
        }
    }

    fn stacked_title(&self) -> String {
        let words: Vec<String> = self.words_of_title().map(latex).collect();
        if words.len() == 1 || self.broken_at.is_some() {
            return self.cell(self.title);
        }
        format!(
            "\\shortstack[{}]{{\\strut {}}}",
            self.alignment(),
            words.join("\\\\")
        )
    }

    fn cell(&self, text: &str) -> String {
        self.broken_at
            .map_or_else(|| latex(text), |points| in_lines(text, points))
    }
}

/// `text` for a paragraph of so many `points`. A word that is too long for it may be broken anywhere.
fn in_lines(text: &str, points: f64) -> String {
    let breakable = |word: &str| {
        if points_of(word) <= points {
            return latex(word);
        }
        let characters = word.chars().map(|c| latex(&c.to_string()));
        Vec::from_iter(characters).join("\\hspace{0pt}")
    };
    let words: Vec<String> = text.split(' ').map(breakable).collect();
    format!("\\rightskip0pt plus1fil\\relax {}", words.join(" "))
}

/// No less than the width of `text` in 8-point Times.
fn points_of(text: &str) -> f64 {
    let of_character = |c: char| match c {
        ' ' | '.' | ',' | ':' | ';' | 'i' | 'j' | 'l' | 't' => 2.3,
        '(' | ')' | '-' | 'f' | 'r' => 2.7,
        'm' | 'w' => 6.3,
        'a'..='z' | '0'..='9' | '–' => 4.0,
        _ if !latex(&c.to_string()).contains("U+") => 7.6,
        // It is shown by its number.
        _ => 44.0,
    };
    text.chars().map(of_character).sum()
}

impl Tabular<'_> {
    /// Without a `width` it is a bare `tabular`.
    pub(crate) fn latex(&self, width: Option<Width>) -> String {
        let column = |(place, &title): (usize, _)| Column {
            title,
            cells: self.rows.iter().map(|row| row[place].as_str()).collect(),
            is_text: place < self.group_columns + self.name_columns,
            broken_at: None,
        };
        let mut columns: Vec<Column> = self.titles.iter().enumerate().map(column).collect();
        let Some(width) = width else {
            let titles = columns.iter().map(|column| latex(column.title));
            let columns = Vec::from_iter(&columns);
            return tabular(&columns, titles, &groups(&[], self.rows.len()));
        };
        let others = columns.split_off(self.group_columns);
        for_a_paper(others, &groups(&columns, self.rows.len()), width.points())
    }
}

/// The runs of rows that agree in some `columns`.
fn groups(columns: &[Column], rows: usize) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for row in 0..rows {
        let given = columns
            .iter()
            .filter(|column| !column.cells[row].is_empty());
        let parts = given.map(|column| format!("{} {}", column.title, column.cells[row]));
        let heading = Vec::from_iter(parts).join(", ");
        match groups.last_mut() {
            Some(last) if last.heading == heading => last.rows.end += 1,
            _ => groups.push(Group {
                heading,
                rows: row..row + 1,
            }),
        }
    }
    groups
}

fn for_a_paper(mut columns: Vec<Column>, groups: &[Group], room: f64) -> String {
    let mut remarks = Vec::new();
    // The first column stays, so that there is a table.
    for column in columns.extract_if(1.., |column| column.is_constant()) {
        if !column.cells[0].is_empty() {
            remarks.push(latex(&format!("{} {}", column.title, column.cells[0])));
        }
    }
    let (mut names, mut numbers): (Vec<_>, Vec<_>) =
        columns.into_iter().partition(|column| column.is_text);
    let for_names = (room - width_of(&numbers)).max(SHARE_OF_NAMES * room);
    break_into_lines(&mut names, for_names);
    let for_numbers = room - width_of(&names);
    for column in numbers.chunks_mut(1) {
        break_into_lines(column, for_numbers);
    }

    let mut parts: Vec<Vec<&Column>> = vec![names.iter().collect()];
    for column in &numbers {
        if parts
            .last()
            .is_some_and(|part| width_of(part.iter().copied()) + column.width() > room)
        {
            parts.push(names.iter().collect());
        }
        parts.last_mut().expect("there is a first").push(column);
    }
    let block = |part: &Vec<&Column>| {
        tabular(
            part,
            part.iter().map(|column| column.stacked_title()),
            groups,
        )
    };
    let mut blocks: Vec<String> = parts.iter().map(block).collect();
    if !remarks.is_empty() {
        blocks.push(format!("In every row: {}.\n", remarks.join("; ")));
    }
    format!(
        "\\begingroup\\centering\\fontsize{{8}}{{9}}\\selectfont\\setlength{{\\tabcolsep}}{{{PADDING}pt}}\n\
         {}\\par\\endgroup\n",
        blocks.join("\\par\\medskip\n")
    )
}

fn width_of<'a>(columns: impl IntoIterator<Item = &'a Column<'a>>) -> f64 {
    columns.into_iter().map(Column::width).sum()
}

/// Narrows the widest `columns` to one width, until all fit into `room`.
fn break_into_lines(columns: &mut [Column], mut room: f64) {
    let mut narrowest_first: Vec<&mut Column> = columns.iter_mut().collect();
    narrowest_first.sort_by(|a, b| a.width().total_cmp(&b.width()));
    let count = narrowest_first.len();
    for (place, column) in narrowest_first.into_iter().enumerate() {
        let share = room / (count - place) as f64;
        if column.width() > share {
            column.broken_at = Some((share - 2.0 * PADDING).floor().max(1.0));
        }
        room -= column.width();
    }
}

fn line(cells: impl Iterator<Item = String>) -> String {
    format!("{} \\\\\n", Vec::from_iter(cells).join(" & "))
}

fn tabular(columns: &[&Column], titles: impl Iterator<Item = String>, groups: &[Group]) -> String {
    let alignment: String = columns.iter().map(|column| column.alignment()).collect();
    let mut text = format!(
        "\\begin{{tabular}}{{{alignment}}}\n\\hline\n{}",
        line(titles)
    );
    for Group { heading, rows } in groups {
        text += "\\hline\n";
        if !heading.is_empty() {
            let points = (width_of(columns.iter().copied()) - 2.0 * PADDING).floor();
            let heading = in_lines(heading, points);
            let count = columns.len();
            text += &format!(
                "\\multicolumn{{{count}}}{{p{{{points}pt}}}}{{\\rule{{0pt}}{{8pt}}\\itshape{heading}}} \\\\\n"
            );
        }
        for row in rows.clone() {
            text += &line(columns.iter().map(|column| column.cell(column.cells[row])));
        }
    }
    text + "\\hline\n\\end{tabular}\n"
}
