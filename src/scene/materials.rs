//! Reads the `material` lines: `material: 0 = furrowed bark` and `material: leaf = image leaf.png, roughness 0.4`.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::number::literal;
use super::presentation::color;
use crate::files::Sources;
use crate::geometry::{Blend, Look, Material, OrganMesh};
use crate::import::Images;
use crate::limits;
use crate::syntax::{Cursor, Diagnostic, Diagnostics, Key, Outline, Parsed};
use crate::turtle::ShapeLibrary;

const HINT: &str = "write palette entries or organs, `=`, and what they are like, as in `material: 1..4, leaf = oak leaf, roughness 0.4`";

/// The words that start a property, apart from the names of the built-in materials.
const PROPERTIES: [&str; 8] =
    ["color", "back", "roughness", "translucency", "image", "tinted", "bark", "size"];

/// What a line gives a material to.
enum Target<'a> {
    Entries(RangeInclusive<usize>),
    Organ(Cursor<'a>),
}

struct Reader<'r, 's> {
    images: Images,
    sources: &'r mut Sources<'s>,
    diagnostics: &'r mut Diagnostics,
}

/// Adds a scene's materials to its look. A later line overrides what an earlier one set. An organ that has
/// a material and no shape is added to the library as a leaf. `modules` are the names that the rules use.
pub fn parse(
    outline: &Outline,
    modules: &[&str],
    look: &mut Look,
    library: &mut ShapeLibrary,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) {
    let mut reader = Reader { images: Images::default(), sources, diagnostics };
    for (index, line) in outline.all(Key::Material).enumerate() {
        if index == limits::MATERIALS {
            let error = Diagnostic::too_many(line.span, limits::MATERIALS, "`material` lines");
            return reader.diagnostics.push(error);
        }
        let read = reader.line(line.value, look.palette.len());
        let Some((targets, material)) = reader.diagnostics.keep(read) else { continue };
        for target in targets {
            match target {
                Target::Entries(entries) => {
                    look.materials.resize(look.palette.len(), Material::default());
                    look.materials[entries].iter_mut().for_each(|own| *own = material.over(own));
                }
                Target::Organ(name) => {
                    let named = reader.organ(name, modules, library);
                    let Some(name) = reader.diagnostics.keep(named) else { continue };
                    let own = look.organ_materials.entry(name).or_default();
                    *own = material.over(own);
                }
            }
        }
    }
}

impl Reader<'_, '_> {
    /// `colors` is the length of the palette.
    fn line<'a>(&mut self, text: Cursor<'a>, colors: usize) -> Parsed<(Vec<Target<'a>>, Material)> {
        let parts = text.split_once('=');
        let (left, mut rest) =
            parts.ok_or_else(|| text.error("this material has no `=`").hint(HINT))?;
        let targets = left.split(',').map(|text| target(text, colors)).collect::<Parsed<_>>()?;
        let mut material = Material::default();
        let mut is_tinted = false;
        loop {
            let property = next_property(&mut rest);
            let mut value = property;
            let word =
                value.expect_name("a built-in material or a property", HINT)?.0.to_lowercase();
            match word.as_str() {
                "color" | "colour" => material.color = Some(color(value.trim())?),
                "back" => {
                    _ = value.eat_word("color") || value.eat_word("colour");
                    material.back_color = Some(color(value.trim())?);
                }
                "roughness" => material.roughness = Some(share(value, &word)?),
                "translucency" => material.translucency = Some(share(value, &word)?),
                "size" => material.size = Some(size(value)?),
                "bark" if value.is_blank() => material.is_bark = true,
                "tinted" if value.is_blank() => is_tinted = true,
                _ if material.texture.is_some()
                    && (word == "image" || built_in(property).is_ok()) =>
                {
                    let error = property.error("a material has only one image");
                    return Err(error.hint("keep one of the two"));
                }
                "image" => {
                    let name = value.trim().as_str().trim_matches('"');
                    if name.is_empty() {
                        return Err(value
                            .expected("a file")
                            .hint("name one, as in `image leaf.png`"));
                    }
                    let path = self.sources.beside(0, name);
                    let span = value.trim().span();
                    material.texture =
                        self.images.read(&path, span, self.sources, self.diagnostics);
                    material.blend = Blend::Replace;
                }
                _ => material = built_in(property)?.over(&material),
            }
            if !rest.eat(",") || rest.is_blank() {
                break;
            }
        }
        if is_tinted || material.color.is_some() {
            material.blend = Blend::Tint;
        }
        Ok((targets, material))
    }

    /// Returns the name of an organ, which is defined as a leaf if the rules draw it and it has no shape.
    fn organ(
        &mut self,
        text: Cursor,
        modules: &[&str],
        library: &mut ShapeLibrary,
    ) -> Parsed<String> {
        let name = text.plain_name();
        if library.organ(&name).is_some() {
            return Ok(name);
        }
        let drawn = modules.iter().filter_map(|module| module.strip_prefix('~'));
        if !drawn.clone().any(|drawn| drawn == name) {
            let hint = format!("draw it with `~{name}`, or give the number of a palette entry");
            let known = drawn.chain(library.organs.iter().map(|(name, _)| name.as_str()));
            let warning = Diagnostic::warning(
                text.span(),
                format!("no rule draws `~{name}`, so nothing has this material"),
            );
            return Err(warning.suggest(&name, known, hint));
        } else if library.organs.len() >= limits::SHAPES {
            return Err(Diagnostic::too_many(text.span(), limits::SHAPES, "organs"));
        }
        let leaf = OrganMesh::built_in("leaf").expect("it is built in");
        let mesh = OrganMesh { name: name.clone(), ..OrganMesh::clone(&leaf) };
        library.organs.push((name.clone(), Arc::new(mesh)));
        // Unlike the rest of a material, this changes what grows.
        self.sources.add_to_fingerprint(&name);
        Ok(name)
    }
}

/// Reads `3`, `1..8`, `leaf` or `~leaf`.
fn target(whole: Cursor, colors: usize) -> Parsed<Target> {
    let mut text = whole;
    text.eat("~");
    if let Some(name) = text.raw_name() {
        return text.expect_end(HINT).map(|()| Target::Organ(name));
    }
    let number = |text: &mut Cursor| {
        let number = text.number().filter(|number| number.fract() == 0.0);
        number.ok_or_else(|| whole.error("expected a palette entry or an organ here").hint(HINT))
    };
    let first = number(&mut text)?;
    let last = if text.eat("..") { number(&mut text)? } else { first };
    text.expect_end(HINT)?;
    if last >= colors as f64 {
        let hint = format!("its entries are 0 to {}; `palette:` can give it more", colors - 1);
        return Err(whole.error(format!("the palette has no entry {last}")).hint(hint));
    } else if first > last {
        return Err(whole
            .error("this range runs backward")
            .hint(format!("write `{last}..{first}`")));
    }
    Ok(Target::Entries(first as usize..=last as usize))
}

/// Reads up to the next comma that is outside parentheses and the quotes around a file's name.
fn next_property<'a>(text: &mut Cursor<'a>) -> Cursor<'a> {
    let start = *text;
    _ = text.eat_word("image") && text.string().is_some();
    let comma = text.top_level().find(|&(_, c)| c == ',');
    *text = text.split_at(comma.map_or(text.as_str().len(), |(at, _)| at)).1;
    text.since(start).trim()
}

/// Finds a built-in material by its name, or by the first word of that.
fn built_in(text: Cursor) -> Parsed<Material> {
    let words: Vec<String> = text.as_str().split_whitespace().map(str::to_lowercase).collect();
    let name = words.join(" ");
    let first_word = |known: &'static str| known.split(' ').next().unwrap_or(known);
    let names = Material::built_in_names;
    let found: Vec<_> =
        names().filter(|&known| known == name || first_word(known) == name).collect();
    match found[..] {
        [known] => Ok(Material::built_in(known).expect("it is one of the names")),
        [one, other, ..] => Err(text
            .error(format!("`{name}` could be either of two materials"))
            .hint(format!("write `{one}` or `{other}`"))),
        [] => {
            let error = text.error(format!("`{}` is no material or property", text.excerpt()));
            if name.contains('.') && words.len() == 1 {
                return Err(error.hint(format!("a file is named as `image {}`", text.excerpt())));
            }
            let hint = format!(
                "the built-in materials are {}; the properties are {}",
                names().collect::<Vec<_>>().join(", "),
                PROPERTIES.join(", ")
            );
            let misspelt = if name.contains(|c: char| !c.is_alphabetic() && c != ' ') {
                &words[0]
            } else {
                &name
            };
            let known = names().chain(names().map(first_word)).chain(PROPERTIES);
            Err(error.suggest(misspelt, known.filter(|known| known != misspelt), hint))
        }
    }
}

/// Reads a property's number from 0 to 1.
fn share(text: Cursor, property: &str) -> Parsed<f32> {
    let value = literal(text).ok().filter(|value| (0.0..=1.0).contains(value));
    let error = || text.trim().error(format!("{property} is a number from 0 to 1"));
    value
        .map(|value| value as f32)
        .ok_or_else(|| error().hint(format!("write it as `{property} 0.5`")))
}

fn size(text: Cursor) -> Parsed<f32> {
    let value = literal(text).ok().filter(|value| (1e-6..=1e6).contains(value));
    let hint = "give the width of the image on a stem, in the plant's units, as in `size 2`";
    value
        .map(|value| value as f32)
        .ok_or_else(|| text.trim().error("a size is from 1e-6 to 1e6").hint(hint))
}
