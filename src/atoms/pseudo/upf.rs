//! The Unified Pseudopotential Format, versions 1 and 2. Its energies are in rydberg.

use std::collections::BTreeMap;

use faer::Mat;
use quick_xml::events::Event;

use super::{HIGHEST_CHANNEL, Projector, Pseudopotential, RadialMesh, count, unsupported};
use crate::atoms::Element;
use crate::error::{Error, Result, refuse};
use crate::math::dense::symmetric_eigen;
use crate::math::interpolation::Table;
use crate::text;

const MOST_PROJECTORS: usize = 32;

/// An element with the text that directly follows its start. Names are in lower case.
struct Tag {
    name: String,
    attributes: BTreeMap<String, String>,
    text: String,
    closed: bool,
}

impl Tag {
    fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.get(name).map(|value| value.trim())
    }

    fn lines(&self) -> impl Iterator<Item = &str> {
        self.text.lines().filter(|line| !line.trim().is_empty())
    }

    fn numbers(&self) -> Result<Vec<f64>> {
        text::numbers(&self.text).map_err(|error| error.within(self.name.to_uppercase()))
    }
}

/// Lists the tags. Real files are not well-formed XML, least of all in `PP_INFO`, which is skipped.
fn tags(text: &str) -> Result<Vec<Tag>> {
    let lowered = text.to_ascii_lowercase();
    let mut reader = quick_xml::Reader::from_str(&text[lowered.rfind("</pp_info>").unwrap_or(0)..]);
    let config = reader.config_mut();
    (config.check_end_names, config.allow_unmatched_ends, config.allow_dangling_amp) = (false, true, true);
    config.expand_empty_elements = true;
    let mut tags: Vec<Tag> = Vec::new();
    loop {
        match (
            reader.read_event().map_err(|error| Error::input(format!("broken markup: {error}")))?,
            tags.last_mut(),
        ) {
            (Event::Start(start), _) => {
                let attributes = start.attributes().flatten();
                let attributes =
                    attributes.map(|a| (a.key.as_ref().to_lowercase(), a.value.into_owned())).collect();
                let name = start.name().as_ref().to_lowercase();
                tags.push(Tag { name, attributes, text: String::new(), closed: false });
            }
            (Event::Text(text), Some(tag)) if !tag.closed => tag.text += &text,
            (Event::End(_), Some(tag)) => tag.closed = true,
            (Event::Eof, Some(tag)) if !tag.closed => {
                refuse!("the file ends inside {}", tag.name.to_uppercase())
            }
            (Event::Eof, _) => return Ok(tags),
            _ => {}
        }
    }
}

pub(super) fn parse(text: &str) -> Result<Pseudopotential> {
    let tags = tags(text)?;
    let find = |name: &str| tags.iter().find(|tag| tag.name == name);
    let need =
        |name: &str| find(name).ok_or_else(|| Error::input(format!("{} is missing", name.to_uppercase())));
    let header = need("pp_header")?;
    let is_first_version = header.attributes.is_empty();
    // Version 2 names each entry; version 1 gives it a line.
    let entry = |name: &str, line: usize| match is_first_version {
        true => header.lines().nth(line).and_then(|line| line.split_whitespace().next()),
        false => header.attribute(name),
    };
    let is_true = |value: Option<&str>| {
        value.is_some_and(|value| value.trim_start_matches('.').starts_with(['t', 'T']))
    };
    match entry("pseudo_type", 2).unwrap_or_default().to_uppercase().as_str() {
        kind if kind == "PAW" || is_true(header.attribute("is_paw")) => refuse!("{}", unsupported("PAW")),
        kind if kind.starts_with("US") || is_true(header.attribute("is_ultrasoft")) => {
            refuse!("{}", unsupported("Vanderbilt ultrasoft"))
        }
        _ if is_true(header.attribute("has_so")) || find("pp_spin_orb").or(find("pp_addinfo")).is_some() => {
            refuse!("{}", unsupported("spin-orbit"))
        }
        "1/R" => refuse!("{}", unsupported("bare Coulomb")),
        _ => {}
    }

    let mesh = RadialMesh::new(need("pp_r")?.numbers()?)?;
    let table = |tag: &Tag, factor| mesh.table(&tag.name.to_uppercase(), &tag.numbers()?, factor);
    let mut betas = Vec::new();
    for tag in tags.iter().filter(|tag| tag.name.split('.').next() == Some("pp_beta")) {
        betas.push(if is_first_version { beta_1(tag, &mesh) } else { beta_2(tag, &mesh) }?);
    }
    betas.sort_by_key(|beta| beta.index);
    let stated = match is_first_version {
        true => header.lines().nth(10).and_then(|line| line.split_whitespace().nth(1)),
        false => header.attribute("number_of_proj"),
    };
    let stated = count(stated, "the number of projectors", MOST_PROJECTORS)?;
    // Some programs write an empty projector where there is none.
    betas.truncate(if stated == 0 { 0 } else { betas.len() });
    if !betas.iter().map(|beta| beta.index).eq(1..=stated) {
        refuse!(
            "the header states {stated} projectors, but the PP_BETA sections are not numbered 1 to {stated}"
        );
    }
    let projectors = match stated {
        0 => Vec::new(),
        _ => diagonalise(&betas, &couplings(need("pp_dij")?, stated, is_first_version)?)?,
    };
    let functional = if is_first_version { header.lines().nth(4) } else { header.attribute("functional") };
    Ok(Pseudopotential {
        element: Element::parse(entry("element", 1).unwrap_or_default())?,
        valence: text::number(entry("z_valence", 5).unwrap_or_default())
            .map_err(|error| error.within("z_valence"))?,
        functional: family(functional.unwrap_or_default()),
        local: table(need("pp_local")?, 0.5)?,
        projectors,
        core: is_true(entry("core_correction", 3)).then(|| table(need("pp_nlcc")?, 1.0)).transpose()?,
        shell_density: find("pp_rhoatom").map(|tag| table(tag, 1.0)).transpose()?,
    })
}

fn family(name: &str) -> String {
    let name = name.to_lowercase().replace("exchange-correlation functional", "");
    let words: Vec<_> = name.split([' ', '-', '\t']).filter(|word| !word.is_empty()).collect();
    let only = |known: &[&str]| words.iter().all(|word| known.contains(word));
    match () {
        () if only(&["lda", "sla", "pz", "pw", "vwn", "nogx", "nogc"]) => "lda".into(),
        () if only(&["sla", "pw", "pbe", "pbx", "pbc"]) => "pbe".into(),
        () => text::excerpt(&words.join(" ")),
    }
}

struct Beta {
    index: usize,
    l: usize,
    shape: Table,
}

fn beta_1(tag: &Tag, mesh: &RadialMesh) -> Result<Beta> {
    let mut lines = tag.lines();
    let mut first = lines.next().unwrap_or_default().split_whitespace();
    let index = count(first.next(), "a projector's index", MOST_PROJECTORS)?;
    let l = count(first.next(), "a projector's angular momentum", HIGHEST_CHANNEL)?;
    let length = count(
        lines.next().and_then(|line| line.split_whitespace().next()),
        "a projector's length",
        mesh.0.len(),
    )?;
    let values =
        lines.flat_map(str::split_whitespace).take(length).map(text::number).collect::<Result<Vec<_>>>();
    let values = values.map_err(|error| error.within("PP_BETA"))?;
    if values.len() < length {
        refuse!("PP_BETA {index} has {} of its {length} values", values.len());
    }
    Ok(Beta { index, l, shape: mesh.short_table("PP_BETA", &values)? })
}

fn beta_2(tag: &Tag, mesh: &RadialMesh) -> Result<Beta> {
    Ok(Beta {
        index: count(
            tag.name.split('.').nth(1).or(tag.attribute("index")),
            "a projector's index",
            MOST_PROJECTORS,
        )?,
        l: count(tag.attribute("angular_momentum"), "a projector's angular momentum", HIGHEST_CHANNEL)?,
        shape: mesh.short_table(&tag.name.to_uppercase(), &tag.numbers()?)?,
    })
}

/// The matrix D of Σ |βᵢ⟩ Dᵢⱼ ⟨βⱼ|, in rydberg.
fn couplings(tag: &Tag, size: usize, is_first_version: bool) -> Result<Mat<f64>> {
    if !is_first_version {
        let values = tag.numbers()?;
        if values.len() != size * size {
            refuse!("PP_DIJ has {} values, but {size} projectors need {}", values.len(), size * size);
        }
        return Ok(Mat::from_fn(size, size, |i, j| values[i * size + j]));
    }
    let mut matrix = Mat::zeros(size, size);
    for line in tag.lines().skip(1) {
        let mut words = line.split_whitespace();
        let [i, j] = [
            count(words.next(), "an index in PP_DIJ", size)?,
            count(words.next(), "an index in PP_DIJ", size)?,
        ];
        let (Some(i), Some(j)) = (i.checked_sub(1), j.checked_sub(1)) else {
            refuse!("the indices in PP_DIJ start at 1")
        };
        matrix[(i, j)] =
            text::number(words.next().unwrap_or_default()).map_err(|error| error.within("PP_DIJ"))?;
        matrix[(j, i)] = matrix[(i, j)];
    }
    Ok(matrix)
}

/// Recombines the projectors of each channel so that their matrix is diagonal.
fn diagonalise(betas: &[Beta], couplings: &Mat<f64>) -> Result<Vec<Projector>> {
    let mut projectors = Vec::new();
    for l in 0..=HIGHEST_CHANNEL {
        let members: Vec<_> = (0..betas.len()).filter(|&i| betas[i].l == l).collect();
        let Some(&first) = members.first() else { continue };
        let block = Mat::from_fn(members.len(), members.len(), |i, j| couplings[(members[i], members[j])]);
        let Some((energies, vectors)) = symmetric_eigen(&block) else { refuse!("PP_DIJ is not finite") };
        for (k, energy) in energies.into_iter().enumerate().filter(|(_, energy)| *energy != 0.0) {
            let radii = betas[first].shape.points.clone();
            let mix = |at: usize| {
                members.iter().enumerate().map(|(i, &m)| vectors[(i, k)] * betas[m].shape.values[at]).sum()
            };
            let values = (0..radii.len()).map(mix).collect();
            projectors.push(Projector { l, energy: 0.5 * energy, shape: Table::new(radii, values) });
        }
    }
    Ok(projectors)
}
