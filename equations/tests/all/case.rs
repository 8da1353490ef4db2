//! Runs a graph in every way that there is.

use dagt_equations::{
    Aligned, Capacity, Code, Executable, ExprGraph, Given, Id, Memory, Place, Store, Widths,
    compile,
};

/// For each input: agent by agent, and within an agent coordinate by coordinate.
pub type Values = Vec<Vec<f64>>;

/// The `results` take the places of the `inputs`, as next values do. It gives what each way leaves there:
/// single numbers, vectors in the interpreter, and machine code with agents or runs in its lanes.
pub fn outcomes(
    graph: &ExprGraph,
    inputs: &[Id],
    results: &[Id],
    values: &[Vec<f64>],
) -> Vec<Values> {
    let mut ways = vec![(1, 1, false), (4, 1, false), (4, 4, false)];
    if Code::is_available() {
        ways.extend([(4, 1, true), (4, 4, true), (16, 16, true)]);
    }
    let run = |(vector, agent, uses_jit)| {
        run(
            graph,
            inputs,
            results,
            values,
            Widths { vector, agent },
            uses_jit,
        )
    };
    ways.into_iter().map(run).collect()
}

fn run(
    graph: &ExprGraph,
    inputs: &[Id],
    results: &[Id],
    values: &[Vec<f64>],
    widths: Widths,
    uses_jit: bool,
) -> Values {
    let agents = values[0].len() / graph.length(inputs[0]);
    // So many agents would have their products fused. Single numbers show what separate ones give.
    let mut given = Given {
        agents: if widths.vector > 1 { 1 << 20 } else { 0 },
        ..Given::default()
    };
    let places: Vec<Place> = inputs
        .iter()
        .map(|&id| Place::Planes(given.give_planes(graph, id)))
        .collect();
    let constants = graph.constants_of(results);
    let of_constants: Vec<Place> = constants
        .values
        .iter()
        .map(|&id| given.give_constant(graph, id))
        .collect();
    given.matrices.clone_from(&constants.matrices);
    let capacity = Capacity {
        uniforms: given.uniforms,
        planes: given.planes,
        agents,
    };
    let store = |(&node, &place)| Store { node, place };
    let stores: Vec<Store> = results.iter().zip(&places).map(store).collect();
    let executable = Executable::new(
        vec![compile(graph, given, &stores)],
        capacity,
        widths,
        uses_jit,
    );

    let mut block = Aligned::zeros(executable.block_size());
    let numbers = block.view_mut::<f64>();
    let slots = |place: Place, agent: usize, coordinate: usize| {
        let start = executable.layout().start_of(place, coordinate) * widths.vector;
        match place {
            Place::Uniforms(_) => start..start + widths.vector,
            _ => start + agent * widths.agent..start + (agent + 1) * widths.agent,
        }
    };
    let arrays = graph.tabulate(&constants.values, agents);
    for agent in 0..agents {
        let of_inputs = places
            .iter()
            .zip(values)
            .map(|(&place, all)| (place, &all[agent * place.coordinates()..]));
        let of_arrays = of_constants
            .iter()
            .zip(&arrays)
            .map(|(&place, array)| (place, array.of_agent(agent)));
        for (place, row) in of_inputs.chain(of_arrays) {
            for (coordinate, &value) in row[..place.coordinates()].iter().enumerate() {
                numbers[slots(place, agent, coordinate)].fill(value);
            }
        }
    }
    let mut memory = Memory {
        numbers,
        agents: 0..agents,
        matrices: &graph.packed(&constants.matrices, agents),
        scratch: &mut Aligned::default(),
    };
    executable.run(0, &mut memory);
    let read = |&place: &Place| {
        let count = place.coordinates();
        let last_lane = |k: usize| memory.numbers[slots(place, k / count, k % count).end - 1];
        (0..agents * count).map(last_lane).collect()
    };
    places.iter().map(read).collect()
}

pub fn is_same(a: f64, b: f64) -> bool {
    a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
}
