//! Tables for LaTeX, which need no package.
//!
//! For a paper, a column that has one value throughout becomes a remark under the table. If the rest is
//! still too wide, its columns are dealt out over several tables, which each begin with the names.

use dagt_plot::Width;

use super::latex::latex;

/// The space on each side of a column, in points.
const PADDING: f64 = 3.0;

/// The names may take this share of the width, and are broken into lines beyond it.
const SHARE_OF_NAMES: f64 = 0.55;

/// One column of a table.
struct Column<'a> {
    title: &'a str,
    cells: Vec<&'a str>,
    is_text: bool,
    /// Its width in points, if its cells are broken into lines.
    broken_at: Option<f64>,
}

impl Column<'_> {
    /// With its padding. In a paper, each word of its title has a line of its own.
    fn width(&self) -> f64 {
        let pieces = self.cells.iter().copied().chain(self.title.split(' '));
        let natural = pieces.map(points_of).fold(0.0, f64::max);
        self.broken_at.unwrap_or(natural) + 2.0 * PADDING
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

    fn heading(&self, is_stacked: bool) -> String {
        let words: Vec<String> = self.title.split(' ').map(latex).collect();
        if !is_stacked || words.len() == 1 || self.broken_at.is_some() {
            return self.cell(self.title);
        }
        let side = self.alignment();
        format!("\\shortstack[{side}]{{{}}}", words.join("\\\\"))
    }

    fn cell(&self, text: &str) -> String {
        let Some(points) = self.broken_at else {
            return latex(text);
        };
        // A word that is too long for a line may be broken anywhere.
        let breakable = |word: &str| match points_of(word) > points {
            true => {
                Vec::from_iter(word.chars().map(|c| latex(&c.to_string()))).join("\\hspace{0pt}")
            }
            false => latex(word),
        };
        let words: Vec<String> = text.split(' ').map(breakable).collect();
        format!("\\rightskip0pt plus1fil\\relax {}", words.join(" "))
    }
}

/// No less than the width of `text` in 8-point Times.
fn points_of(text: &str) -> f64 {
    let of_character = |c: char| match c {
        ' ' | '.' | ',' | ':' | ';' | 'i' | 'j' | 'l' | 't' => 2.3,
        '(' | ')' | '-' | 'f' | 'r' => 2.7,
        'm' | 'w' => 6.3,
        'a'..='z' | '0'..='9' => 4.0,
        _ if c.is_ascii() || !latex(&c.to_string()).contains("U+") => 7.6,
        // It is shown by its number.
        _ => 44.0,
    };
    text.chars().map(of_character).sum()
}

/// The first `text_columns` name a row, and are set to the left. Without a `width` it is a bare `tabular`.
pub(crate) fn latex_table(
    titles: &[&str],
    text_columns: usize,
    rows: &[Vec<String>],
    width: Option<Width>,
) -> String {
    let column = |(place, &title)| Column {
        title,
        cells: rows
            .iter()
            .map(|row: &Vec<String>| String::as_str(&row[place]))
            .collect(),
        is_text: place < text_columns,
        broken_at: None,
    };
    let columns: Vec<Column> = titles.iter().enumerate().map(column).collect();
    match width {
        None => tabular(&Vec::from_iter(&columns), false),
        Some(width) => for_a_paper(columns, width.points()),
    }
}

fn for_a_paper(mut columns: Vec<Column>, room: f64) -> String {
    let mut remarks = Vec::new();
    if !columns.iter().all(Column::is_constant) {
        for column in columns.extract_if(.., |column| column.is_constant()) {
            if !column.cells[0].is_empty() {
                remarks.push(latex(&format!("{} {}", column.title, column.cells[0])));
            }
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
    let mut blocks: Vec<String> = parts.iter().map(|part| tabular(part, true)).collect();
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

fn tabular(columns: &[&Column], has_stacked_titles: bool) -> String {
    let line = |cell: &dyn Fn(&Column) -> String| {
        let cells: Vec<String> = columns.iter().map(|column| cell(column)).collect();
        format!("{} \\\\\n", cells.join(" & "))
    };
    let alignment: String = columns.iter().map(|column| column.alignment()).collect();
    let header = line(&|column| column.heading(has_stacked_titles));
    let rows = 0..columns.first().map_or(0, |column| column.cells.len());
    let body: String = rows
        .map(|row| line(&|column| column.cell(column.cells[row])))
        .collect();
    format!(
        "\\begin{{tabular}}{{{alignment}}}\n\
         \\hline\n{header}\\hline\n{body}\\hline\n\
         \\end{{tabular}}\n"
    )
}
