//! Geometries: XYZ files, plain or extended, and whether distances make sense.

use super::{ATOM_LIMIT, Element};
use crate::error::{Error, Result, refuse};
use crate::math::Vec3;
use crate::text;
use crate::units::ANGSTROM;

pub type Geometry = Vec<(Element, Vec3)>;

/// Parses one frame in ångström.
pub fn parse(text: &str) -> Result<Geometry> {
    let mut lines = (1..).zip(text.lines()).skip_while(|(_, line)| line.trim().is_empty());
    let first = lines.next().map_or("", |(_, line)| line);
    let Some(count) = first.split_whitespace().next().and_then(|word| word.parse::<usize>().ok()) else {
        refuse!("the first line must give the number of atoms, not `{}`", text::excerpt(first));
    };
    if !(1..=ATOM_LIMIT).contains(&count) {
        refuse!("the first line gives {count} atoms; there must be between 1 and {ATOM_LIMIT}");
    }
    let comment = lines.next().map_or("", |(_, line)| line);
    let columns = Columns::declared_in(comment)?;
    let mut lines = lines.filter(|(_, line)| !line.trim().is_empty());
    let mut atoms = Vec::new();
    for (number, line) in lines.by_ref().take(count) {
        if line.trim().parse::<usize>().is_ok() {
            break;
        }
        atoms.push(columns.atom(line).map_err(|error| error.within(format!("line {number}")))?);
    }
    if atoms.len() < count {
        let hint = if columns.atom(comment).is_ok() {
            "; the second line is a comment, and seems to be missing"
        } else {
            ""
        };
        refuse!("the count on the first line is {count}, but {} atoms follow{hint}", atoms.len());
    }
    let rest: Vec<_> = lines.collect();
    let further = rest.iter().filter(|(_, line)| columns.atom(line).is_ok()).count();
    match rest.first() {
        Some((number, line)) if further > 0 && line.trim().parse::<usize>().is_ok() => {
            refuse!("the file has several frames (the second starts on line {number}); keep one")
        }
        Some((_, line)) if columns.atom(line).is_ok() => {
            refuse!("the count on the first line is {count}, but {} atoms follow", count + further)
        }
        _ => Ok(atoms),
    }
}

/// Where the element and the position stand on a line.
struct Columns {
    element: usize,
    position: usize,
}

impl Columns {
    /// From the `Properties=name:type:width:...` of extended XYZ, if the comment has them.
    fn declared_in(comment: &str) -> Result<Self> {
        let lowered = comment.to_lowercase();
        let declaration = lowered.split_whitespace().find_map(|word| word.strip_prefix("properties="));
        let Some(declaration) = declaration.filter(|text| text.contains(':')) else {
            return Ok(Self { element: 0, position: 1 });
        };
        let fields: Vec<_> = declaration.trim_matches(['"', '\'']).split(':').collect();
        let column = |name: &str| {
            let place = fields.chunks_exact(3).position(|field| field[0] == name)?;
            fields
                .chunks_exact(3)
                .take(place)
                .map(|field| field[2].parse::<u16>().ok().map(usize::from))
                .sum::<Option<usize>>()
        };
        match (column("species").or_else(|| column("z")), column("pos")) {
            (Some(element), Some(position)) => Ok(Self { element, position }),
            _ => refuse!("line 2: `Properties` must have the columns `species` and `pos`"),
        }
    }

    fn atom(&self, line: &str) -> Result<(Element, Vec3)> {
        let words: Vec<_> = line.split_whitespace().collect();
        let (Some(label), Some([x, y, z])) =
            (words.get(self.element), words.get(self.position..self.position + 3))
        else {
            return Err(Error::input(format!(
                "expected an element and x, y, z, not `{}`",
                text::excerpt(line)
            )));
        };
        Ok((
            Element::parse(label)?,
            ANGSTROM * Vec3::new(text::number(x)?, text::number(y)?, text::number(z)?),
        ))
    }
}

/// Refuses atoms that coincide. Where the shortest bond is far from a usual length, says which
/// mistake of unit would explain it.
pub fn check_distances(atoms: &[(Element, Vec3)], from_file: bool) -> Result<Option<String>> {
    let pairs = (0..atoms.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
    let radii: Vec<_> = atoms.iter().map(|(element, _)| element.covalent_radius()).collect();
    let stretch = |(i, j): (usize, usize)| (atoms[i].1.distance(atoms[j].1) / (radii[i] + radii[j]), i, j);
    let Some((ratio, i, j)) = pairs.map(stretch).min_by(|a, b| a.0.total_cmp(&b.0)) else { return Ok(None) };
    let distance = atoms[i].1.distance(atoms[j].1);
    let found = format!(
        "the closest atoms, {} ({}) and {} ({}), are {distance:.3} bohr ({:.3} angstrom) apart",
        i + 1,
        atoms[i].0,
        j + 1,
        atoms[j].0,
        distance / ANGSTROM
    );
    let unit = if from_file { "an XYZ file is read in angstrom" } else { "listed atoms are read in bohr" };
    let other = match (from_file, ratio < 1.0) {
        (true, true) => "nm",
        (true, false) if ratio < 10.0 => "bohr",
        (false, true) => "angstrom",
        _ => "pm",
    };
    let doubt = format!("{found}; {unit}, so is the unit wrong? The numbers look like {other}");
    // Noble gases and H₂⁺ have bonds that long.
    let unbound = atoms[i].0.is_noble()
        || atoms[j].0.is_noble()
        || (atoms[i].0.max(atoms[j].0).number() == 1 && ratio < 2.0);
    match ratio {
        ..0.01 => refuse!("{found}; is one listed twice?"),
        ..0.3 => refuse!("{doubt}"),
        ..0.68 => Ok(Some(doubt)),
        1.4.. if !unbound && (from_file || ratio > 10.0) => Ok(Some(doubt)),
        _ => Ok(None),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PLAIN: &str = "2\ncarbon monoxide\nC 0 0 0\nO 0 0 1.128\n";

    #[test]
    fn every_dialect_gives_the_same_atoms() {
        let expected = vec![
            (Element::parse("C").unwrap(), Vec3::ZERO),
            (Element::parse("O").unwrap(), Vec3::Z * 1.128 * ANGSTROM),
        ];
        for text in [
            PLAIN,
            "\n 2 \n\n6\t0\t0\t0\n8\t0\t0\t1.128D0\n\n\nwritten by a viewer\n",
            "2\n\nc1 0 0 0 -0.2 x\no2 0 0 1.128 0.2 y",
            "2\nLattice=\"9 0 0 0 9 0 0 0 9\" Properties=id:I:1:pos:R:3:species:S:1\n1 0 0 0 C\n2 0 0 1.128 O\n",
        ] {
            assert_eq!(parse(text).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn faults_are_named() {
        for (text, cause) in [
            (PLAIN.repeat(2), "several frames"),
            (PLAIN.replacen('2', "3", 1), "is 3, but 2 atoms"),
            (PLAIN.replacen('2', "1", 1), "is 1, but 2 atoms"),
            (PLAIN.replace("carbon monoxide\n", ""), "seems to be missing"),
            (PLAIN.replace('.', ","), "line 4: `1,128` has a comma"),
        ] {
            assert!(parse(&text).unwrap_err().to_string().contains(cause), "{cause}");
        }
    }

    #[test]
    fn a_wrong_unit_is_noticed() {
        let check = |bond: &str| check_distances(&parse(&PLAIN.replace("1.128", bond)).unwrap(), true);
        assert_eq!(check("1.128").unwrap(), None);
        assert!(check("2.132").unwrap().unwrap().contains("look like bohr"));
        assert!(check("0.1128").unwrap_err().to_string().contains("look like nm"));
    }
}
