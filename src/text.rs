//! Reading text as people save it, and the numbers in it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result, refuse};

/// The largest geometry, pseudopotential or table that is read, in bytes.
pub const DATA_LIMIT: u64 = 64 << 20;

/// Reads a text file of at most `limit` bytes.
pub fn read(path: &Path, limit: u64) -> Result<String> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes));
    if let Err(cause) = read {
        refuse!("cannot read {}: {cause}", path.display());
    }
    if bytes.len() as u64 > limit {
        refuse!("{} is larger than the limit of {} MiB", path.display(), limit >> 20);
    }
    decode(&bytes).map_err(|error| error.within(path.display()))
}

/// Decodes UTF-8, UTF-16 or Latin-1, and makes line ends, spaces and minus signs plain.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let zeros = |first| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    // Line by line, so that one comment in Latin-1 does not spoil the UTF-8 of the others.
    let line = |bytes| {
        std::str::from_utf8(bytes)
            .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Into::into)
    };
    let text: String = match Encoding::for_bom(bytes).filter(|(marked, _)| *marked != encoding_rs::UTF_8) {
        Some((marked, _)) => marked.decode(bytes).0.into(),
        None if 4 * zeros(1) > bytes.len() => UTF_16LE.decode(bytes).0.into(),
        None if 4 * zeros(0) > bytes.len() => UTF_16BE.decode(bytes).0.into(),
        None => bytes
            .strip_prefix("\u{feff}".as_bytes())
            .unwrap_or(bytes)
            .split_inclusive(|&byte| byte == b'\n')
            .map(line)
            .collect(),
    };
    let text = text.replace("\r\n", "\n");
    let text = text.trim_end_matches(['\0', '\u{1a}']);
    if text.contains('\0') {
        refuse!("this is not a text file; save it as UTF-8");
    }
    let plain = text.chars().filter_map(|c| match c {
        '\r' | '\u{85}' => Some('\n'),
        '\u{a0}' | '\u{2009}' | '\u{202f}' => Some(' '),
        '\u{2212}' => Some('-'),
        '\u{feff}' | '\u{200b}' => None,
        other => Some(other),
    });
    Ok(plain.collect())
}

/// Parses a finite number, also with Fortran's exponents (`1.0D+03`, `1.0-100`).
pub fn number(word: &str) -> Result<f64> {
    let parsed = word.parse::<f64>().or_else(|_| word.replace(['D', 'd'], "e").parse()).ok().or_else(|| {
        let (mantissa, exponent) = word.split_at(word.rfind(['+', '-'])?);
        (exponent.len() == 4 && mantissa.contains('.'))
            .then(|| format!("{mantissa}e{exponent}").parse().ok())?
    });
    let shown = excerpt(word);
    match parsed {
        Some(value) if value.is_finite() => Ok(value),
        Some(_) => refuse!("`{shown}` is not a finite number"),
        None if word.replacen(',', ".", 1).parse::<f64>().is_ok() => {
            refuse!("`{shown}` has a comma; write decimals with a point, and no thousands separator")
        }
        None => Err(Error::input(format!("`{shown}` is not a number"))),
    }
}

/// Parses numbers that white space separates.
pub fn numbers(text: &str) -> Result<Vec<f64>> {
    text.split_whitespace().map(number).collect()
}

/// The start of a user's text, short and printable enough for a message.
pub fn excerpt(text: &str) -> String {
    let mut shown: String = text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(60).is_some() {
        shown.push('…');
    }
    shown
}

/// The candidate that `word` most likely misspells.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = excerpt(word).to_lowercase();
    let likeness = |candidate: &str| strsim::jaro_winkler(&word, &candidate.to_lowercase());
    let scored = candidates.into_iter().map(|candidate| (likeness(candidate), candidate));
    scored.filter(|(score, _)| *score > 0.75).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, best)| best)
}

/// Parses a table of numbers into columns, the first of which must rise.
///
/// White space, commas or semicolons separate the cells. `#` starts a comment, and lines of words
/// above the first row are headings.
pub fn columns(text: &str) -> Result<Vec<Vec<f64>>> {
    let mut columns: Vec<Vec<f64>> = Vec::new();
    for (index, line) in text.lines().enumerate() {
        let at_line = |error: Error| error.within(format!("line {}", index + 1));
        let cells = cells(line.split('#').next().unwrap_or_default());
        let is_numeric = |cell: &&str| cell.trim_start_matches(['+', '-', '.']).starts_with(char::is_numeric);
        // A row whose first cell is spoilt must not pass for a heading.
        let is_heading = columns.is_empty()
            && [cells.first(), cells.last()].into_iter().all(|cell| !cell.is_some_and(is_numeric));
        if cells.is_empty() || is_heading {
            continue;
        }
        let row = cells.into_iter().map(number).collect::<Result<Vec<_>>>().map_err(at_line)?;
        if columns.is_empty() {
            columns.resize(row.len(), Vec::new());
        }
        if row.len() != columns.len() {
            let message = format!("{} numbers, where the first row has {}", row.len(), columns.len());
            return Err(at_line(Error::input(message)));
        }
        if columns[0].last().is_some_and(|&last| row[0] <= last) {
            return Err(at_line(Error::input("the first column must rise from row to row")));
        }
        columns.iter_mut().zip(row).for_each(|(column, value)| column.push(value));
    }
    if columns.len() < 2 || columns[0].len() < 4 {
        refuse!("a table needs at least two columns and four rows of numbers");
    }
    Ok(columns)
}

/// Splits at commas only where they cannot be decimal commas.
fn cells(line: &str) -> Vec<&str> {
    let is_gap = |c: char| c.is_whitespace() || c == ';' || c == '"';
    let words: Vec<_> =
        line.split(is_gap).map(|word| word.trim_matches(',')).filter(|w| !w.is_empty()).collect();
    match words[..] {
        [only] => only.split(',').collect(),
        _ => words,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_gives_the_same_text() {
        let text = "r: 2 Å\r\nI: 1 W/cm²\r\n";
        let utf16 =
            |bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        let marked = format!("\u{feff}{text}");
        for bytes in [
            marked.clone().into_bytes(),
            utf16(u16::to_le_bytes, &marked),
            utf16(u16::to_be_bytes, &marked),
            utf16(u16::to_le_bytes, text),
            WINDOWS_1252.encode(text).0.into_owned(),
            ["r: 2 Å\r\n".as_bytes(), b"I: 1 W/cm\xb2\r\n"].concat(),
        ] {
            assert_eq!(decode(&bytes).unwrap(), "r: 2 Å\nI: 1 W/cm²\n");
        }
    }

    #[test]
    fn fortran_exponents_are_read_and_commas_are_not() {
        assert_eq!(numbers("1.5D+02 1.0E+14 1e14 2.0-100").unwrap(), [150.0, 1e14, 1e14, 2e-100]);
        assert!(number("0,38").unwrap_err().to_string().contains("point"));
        assert!(number("NaN").unwrap_err().to_string().contains("finite"));
    }

    #[test]
    fn tables_take_headings_and_any_separator_but_no_decimal_comma() {
        for gap in [",", ", ", ";", "\t", "  "] {
            let rows: String = (0..4).map(|i| format!("{i}.0{gap}-{i}.5\n")).collect();
            let table = columns(&format!("# a pulse\ntime{gap}A\n{rows}\n")).unwrap();
            assert_eq!(table[1], [-0.5, -1.5, -2.5, -3.5]);
        }
        assert!(columns("0,0;1,5\n1,0;2,5\n2,0;1,5\n3,0;0,5").unwrap_err().to_string().contains("line 1"));
        assert!(columns("t,A\nNaN,1\n1,1\n2,1\n3,1\n4,1").unwrap_err().to_string().contains("line 2"));
    }
}
