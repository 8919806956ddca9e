//! Writes the testbench for a VHDL top, and the probe that asks the simulator for the ranges of its ports.
//!
//! Both repeat the entity's context clause and declare its generics as constants, so that the text
//! of a port's type means there what it means in the entity. Our own names begin with `lcd_cosim_`.

use super::entity::{Entity, Interface};
use super::layout::{Bit, BitLayout};
use crate::dut::ports::{Shape, TopPort};
use crate::dut::tree::Bounds;
use crate::error::{Error, Result};
use crate::sim::external::Phases;

/// Gets a line for each port: the left and right bound of each of its indices.
pub(super) const PORTS_FILE: &str = "ports";
const LINK: &str = include_str!("link.vhd");
const MOST_BITS: usize = 1 << 16;

/// The bench feeds an inout weakly, and so tells the design's drive. The design sees strong levels.
const CONVERSIONS: &str = "
  function lcd_cosim_weak(level : std_ulogic) return std_ulogic is begin
    case level is when '0' => return 'L'; when '1' => return 'H'; when others => return 'Z'; end case;
  end function;
  function lcd_cosim_drive(level : std_ulogic) return std_ulogic is begin
    case level is when 'L' | 'H' | 'W' => return 'Z'; when others => return level; end case;
  end function;
  function lcd_cosim_seen(level : std_ulogic) return std_ulogic is begin
    return to_x01z(level);
  end function;";

fn top(entity: &Entity, declarations: &str, statements: &[String]) -> String {
    let declare = |kind, name: &str, one: &Interface| {
        let value = one.value.as_ref().map(|value| format!(" := {value}"));
        format!(
            "  {kind} {name} : {}{};\n",
            one.subtype,
            value.unwrap_or_default()
        )
    };
    let generics = entity
        .generics
        .iter()
        .map(|generic| declare("constant", &generic.name, generic));
    let ports = entity
        .ports
        .iter()
        .enumerate()
        .map(|(index, port)| declare("signal", &signal(index), port));
    format!(
        "{}\nlibrary ieee;\nuse ieee.std_logic_1164.all;\n\n\
         entity lcd_cosim_bench is\n  generic (pipes : string := \".\");\nend entity;\n\n\
         architecture generated of lcd_cosim_bench is\n{}{declarations}\nbegin\n  {}\nend architecture;\n",
        entity.context,
        generics.chain(ports).collect::<String>(),
        statements.join("\n  ")
    )
}

fn signal(index: usize) -> String {
    format!("lcd_cosim_p{index}")
}

pub(super) fn probe(entity: &Entity) -> String {
    let mut statements = vec![
        "process".to_owned(),
        format!(
            "  file lcd_cosim_file : std.textio.text open write_mode is pipes & \"/{PORTS_FILE}\";"
        ),
        "  variable lcd_cosim_line : std.textio.line;".into(),
        "begin".into(),
    ];
    for (index, port) in entity.ports.iter().enumerate() {
        let whole = signal(index);
        for array in [whole.clone(), format!("{whole}({whole}'left)")]
            .iter()
            .take(port.depth.unwrap_or(0))
        {
            statements.push(format!(
                "  std.textio.write(lcd_cosim_line, string'(integer'image({array}'left) & ' ' & integer'image({array}'right) & ' '));"
            ));
        }
        statements.push("  std.textio.writeline(lcd_cosim_file, lcd_cosim_line);".into());
    }
    statements.extend(
        [
            "  std.textio.flush(lcd_cosim_file);",
            "  wait;",
            "end process;",
        ]
        .map(str::to_owned),
    );
    top(entity, "", &statements)
}

/// The ports, with the range of the elements of each that is an array of vectors.
pub(super) fn ports(entity: &Entity, probed: &str) -> Result<(Vec<TopPort>, Vec<Bounds>)> {
    let mut lines = probed.lines();
    let port = |port: &Interface| {
        let numbers: Vec<i32> = lines
            .next()?
            .split_whitespace()
            .map(|word| word.parse().ok())
            .collect::<Option<_>>()?;
        let bounds = |at: usize| {
            Some((
                i64::from(*numbers.get(at)?),
                i64::from(*numbers.get(at + 1)?),
            ))
        };
        let (shape, inner) = match port.depth {
            None => (None, (0, 0)),
            Some(0) => (Some(Shape::Vector((0, 0))), (0, 0)),
            Some(1) => (Some(Shape::Vector(bounds(0)?)), (0, 0)),
            Some(_) => {
                let element_width = Shape::Vector(bounds(2)?).width().min(MOST_BITS + 1);
                (
                    Some(Shape::Array {
                        bounds: bounds(0)?,
                        element_width,
                        packed: false,
                    }),
                    bounds(2)?,
                )
            }
        };
        let shape = shape.filter(|shape| shape.width() <= MOST_BITS);
        Some((
            TopPort {
                name: port.name.clone(),
                direction: port.direction,
                shape,
                is_real: false,
            },
            inner,
        ))
    };
    let ports: Option<_> = entity.ports.iter().map(port).collect();
    ports.ok_or_else(|| {
        Error::new(format!(
            "the simulator did not report the ports of `{}`",
            entity.name
        ))
    })
}

/// The indices that select the bit at `offset`, such as `(3)(0)`.
fn indices(depth: Option<usize>, shape: Option<Shape>, inner: Bounds, offset: usize) -> String {
    let index =
        |(left, right): Bounds, offset: usize| right + (left - right).signum() * offset as i64;
    match shape.filter(|_| depth > Some(0)) {
        Some(Shape::Vector(bounds)) => format!("({})", index(bounds, offset)),
        Some(Shape::Array {
            bounds: (left, right),
            element_width,
            ..
        }) => {
            let element = left.min(right) + (offset / element_width) as i64;
            format!("({element})({})", index(inner, offset % element_width))
        }
        None => String::new(),
    }
}

pub(super) fn testbench(
    entity: &Entity,
    (ports, inner): (&[TopPort], &[Bounds]),
    layout: &BitLayout,
    phases: Phases,
) -> String {
    let (mut statements, mut pins) = (Vec::new(), Vec::new());
    for (index, (port, bits)) in entity.ports.iter().zip(&layout.bits).enumerate() {
        let (name, whole) = (&port.name, signal(index));
        if !matches!(bits.first(), Some(Bit::Inout { .. })) {
            pins.push(format!("{name} => {whole}"));
        }
        for (offset, &bit) in bits.iter().enumerate() {
            let at = indices(port.depth, ports[index].shape, inner[index], offset);
            statements.push(match bit {
                Bit::Clock { inverted } => format!(
                    "{whole}{at} <= {}lcd_cosim_clk;",
                    if inverted { "not " } else { "" }
                ),
                Bit::Input(input) => format!("{whole}{at} <= lcd_cosim_inputs({input});"),
                Bit::Output(output) => format!("lcd_cosim_outputs({output}) <= {whole}{at};"),
                Bit::Inout { pad, input } => {
                    pins.push(format!(
                        "lcd_cosim_drive({name}{at}) => lcd_cosim_seen(lcd_cosim_pads({pad}))"
                    ));
                    format!("lcd_cosim_pads({pad}) <= lcd_cosim_weak(lcd_cosim_inputs({input}));")
                }
                Bit::Open => continue,
            });
        }
    }
    let generics: Vec<_> = entity
        .generics
        .iter()
        .map(|generic| format!("{0} => {0}", generic.name))
        .collect();
    let generics = if generics.is_empty() {
        String::new()
    } else {
        format!(" generic map ({})", generics.join(", "))
    };
    let Phases {
        high,
        low,
        after_edge,
        ..
    } = phases;
    statements.extend([
        format!(
            "lcd_cosim_dut : entity work.{}{generics} port map (\n    {});",
            entity.name,
            pins.join(",\n    ")
        ),
        format!(
            "lcd_cosim_pipes : entity work.lcd_cosim_link\n    \
             generic map (pipes, {high} ps, {low} ps, {after_edge} ps)\n    \
             port map (lcd_cosim_clk, lcd_cosim_inputs, lcd_cosim_outputs, lcd_cosim_pads);"
        ),
    ]);
    let vector = |name, width: usize| {
        format!(
            "\n  signal lcd_cosim_{name} : std_logic_vector(0 to {}) := (others => 'Z');",
            width - 1
        )
    };
    let vectors = [
        vector("inputs", layout.inputs),
        vector("outputs", layout.outputs),
        vector("pads", layout.pads),
    ]
    .concat();
    let declarations = format!("  signal lcd_cosim_clk : std_ulogic;{vectors}{CONVERSIONS}");
    format!("{LINK}\n{}", top(entity, &declarations, &statements))
}
