use std::collections::HashMap;

use super::*;

/// An edge with a flag that says whether it is directed.
type Edge = (usize, usize, bool);

/// Renames the vertices by their canonical keys. Equal results mean isomorphic graphs.
fn canonical(vertices: usize, edges: &[Edge], budget: &mut Budget) -> Vec<Edge> {
    let mut dag = Dag::default();
    let symbols: Vec<Id> = (0..vertices).map(|_| dag.push(Order::Fixed, &[])).collect();
    for &(a, b, directed) in edges {
        dag.push(if directed { Order::Fixed } else { Order::Free }, &[symbols[a], symbols[b]]);
    }
    let live: Vec<Id> = (0..dag.len() as u32).map(Id).collect();
    let colour = |node: Id| mix(1 + dag.order(node) as u64 + 8 * u64::from(node.index() < vertices));
    let keys = label(&dag, &live, symbols, colour, budget).keys;
    let mut by_key: Vec<usize> = (0..vertices).collect();
    by_key.sort_by_key(|&vertex| keys[vertex]);
    assert!(by_key.windows(2).all(|pair| keys[pair[0]] != keys[pair[1]]), "every symbol has its own key");
    let mut ranks = vec![0; vertices];
    for (rank, vertex) in by_key.into_iter().enumerate() {
        ranks[vertex] = rank;
    }
    renamed(edges, &ranks)
}

fn renamed(edges: &[Edge], names: &[usize]) -> Vec<Edge> {
    let rename = |&(a, b, directed): &Edge| {
        let (a, b) = (names[a], names[b]);
        if directed { (a, b, true) } else { (a.min(b), a.max(b), false) }
    };
    let mut edges: Vec<Edge> = edges.iter().map(rename).collect();
    edges.sort_unstable();
    edges
}

fn shuffled(vertices: usize, edges: &[Edge], random: &mut fastrand::Rng) -> Vec<Edge> {
    let mut names: Vec<usize> = (0..vertices).collect();
    random.shuffle(&mut names);
    let mut edges = renamed(edges, &names);
    random.shuffle(&mut edges);
    edges
}

fn least_renaming(edges: &[Edge], names: &mut [usize], fixed: usize) -> Vec<Edge> {
    let choices = (fixed..names.len()).map(|other| {
        names.swap(fixed, other);
        let least = least_renaming(edges, names, fixed + 1);
        names.swap(fixed, other);
        least
    });
    choices.min().unwrap_or_else(|| renamed(edges, names))
}

fn exact(vertices: usize, edges: &[Edge]) -> Vec<Edge> {
    let mut budget = Budget::new(u64::MAX);
    let form = canonical(vertices, edges, &mut budget);
    assert!(budget.is_exact());
    form
}

/// The union of random permutations' cycles: regular, so refinement alone sees nothing.
fn regular(vertices: usize, layers: usize, directed: bool, random: &mut fastrand::Rng) -> Vec<Edge> {
    let mut edges = Vec::new();
    for _ in 0..layers {
        let mut image: Vec<usize> = (0..vertices).collect();
        random.shuffle(&mut image);
        edges.extend(image.into_iter().enumerate().map(|(a, b)| (a, b, directed)));
    }
    edges
}

#[test]
fn agrees_with_brute_force_on_small_graphs() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut form_by_class = HashMap::new();
    for round in 0..2500 {
        let vertices = random.usize(1..=6);
        let edges = if round % 2 == 0 {
            regular(vertices, random.usize(1..=2), random.bool(), &mut random)
        } else {
            let pairs = (0..vertices).flat_map(|a| (0..a).map(move |b| (a, b, false)));
            pairs.filter(|_| random.bool()).collect()
        };
        let mut names: Vec<usize> = (0..vertices).collect();
        let class = least_renaming(&edges, &mut names, 0);
        let form = exact(vertices, &edges);
        assert_eq!(least_renaming(&form, &mut names, 0), class, "the form is the same graph");
        assert_eq!(*form_by_class.entry((vertices, class)).or_insert_with(|| form.clone()), form);
    }
    assert!(form_by_class.len() > 300);
}

#[test]
fn shuffling_keeps_the_form_of_regular_graphs_and_their_products() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..400 {
        let size = random.usize(3..12);
        let part = regular(size, random.usize(1..=2), random.bool(), &mut random);
        let other = regular(size, 1, false, &mut random);
        let copies = random.usize(1..5);
        let mut edges = Vec::new();
        for copy in 0..copies {
            let shift = |&(a, b, directed): &Edge| (a + copy * size, b + copy * size, directed);
            edges.extend(if random.u8(..4) == 0 { &other } else { &part }.iter().map(shift));
        }
        // Hubs joined to whole copies and to each other hide the components from the first level.
        let hubs = copies * size;
        for copy in 0..copies {
            edges.extend((0..size).map(|vertex| (hubs + copy, copy * size + vertex, true)));
            edges.extend((0..copy).map(|earlier| (hubs + earlier, hubs + copy, false)));
        }
        let vertices = hubs + copies;
        let form = exact(vertices, &edges);
        for _ in 0..3 {
            assert_eq!(exact(vertices, &shuffled(vertices, &edges, &mut random)), form);
        }
    }
}

#[test]
fn shuffling_keeps_the_form_of_graphs_with_idle_cliques() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..300 {
        let (groups, size) = (random.usize(2..6), random.usize(1..4));
        let vertices = groups * size;
        let pairs = (0..vertices).flat_map(|a| (0..a).map(move |b| (a, b, false)));
        let spares_groups = random.bool();
        let mut edges: Vec<Edge> = pairs.filter(|&(a, b, _)| !spares_groups || a / size != b / size).collect();
        edges.extend(regular(vertices, random.usize(0..2), true, &mut random));
        let form = exact(vertices, &edges);
        for _ in 0..3 {
            assert_eq!(exact(vertices, &shuffled(vertices, &edges, &mut random)), form);
        }
    }
}

#[test]
fn shuffling_keeps_the_form_of_a_graph_that_is_large_enough_to_be_renumbered() {
    let length = residue::CACHED_VERTICES / 2 + 100;
    let mut edges: Vec<Edge> = (1..length).map(|vertex| (vertex - 1, vertex, false)).collect();
    edges.extend((0..30).map(|corner| (length + corner, length + corner / 3 * 3 + (corner + 1) % 3, corner < 15)));
    let vertices = length + 30;
    let shuffled = shuffled(vertices, &edges, &mut fastrand::Rng::with_seed(4));
    assert!(exact(vertices, &shuffled) == exact(vertices, &edges));
}

#[test]
fn an_exhausted_budget_is_reported_and_still_names_every_symbol() {
    let cycle: Vec<Edge> = (0..50).map(|vertex| (vertex, (vertex + 1) % 50, false)).collect();
    let mut budget = Budget::new(0);
    assert_eq!(canonical(50, &cycle, &mut budget).len(), 50);
    assert!(!budget.is_exact());
}

#[test]
fn twins_need_no_budget() {
    let star: Vec<Edge> = (1..500).map(|leaf| (0, leaf, false)).collect();
    let mut budget = Budget::new(0);
    canonical(500, &star, &mut budget);
    assert!(budget.is_exact());
}

/// Copies of a few graphs side by side. The symbols of one graph have a colour of their own, which its edges may have.
fn ranked_in_parts(seed: u64, part_vertices: usize, budget: &mut Budget) -> Vec<(u32, u32, bool)> {
    let mut random = fastrand::Rng::with_seed(seed);
    let (mut dag, mut colours) = (Dag::default(), Vec::new());
    for _ in 0..random.usize(2..8) {
        let (size, colour) = (random.usize(2..12), random.u64(..));
        let edge_colour = if random.u8(..4) == 0 { 0 } else { random.u64(..) };
        let mut edges = Vec::new();
        for _ in 0..random.usize(1..4) {
            if edges.is_empty() || random.bool() {
                edges = regular(size, random.usize(1..=2), false, &mut random);
                edges.truncate(edges.len() - random.usize(..2));
            }
            let symbols: Vec<Id> = (0..size).map(|_| dag.push(Order::Fixed, &[])).collect();
            colours.resize(dag.len(), colour);
            for (a, b, _) in shuffled(size, &edges, &mut random) {
                dag.push(Order::Free, &[symbols[a], symbols[b]]);
            }
            colours.resize(dag.len(), edge_colour);
        }
    }
    let nodes: Vec<Id> = (0..dag.len() as u32).map(Id).collect();
    let is_needed: Vec<bool> = nodes.iter().map(|&node| dag.count(node) == 0).collect();
    let vertices = ties::Vertices { nodes: nodes.clone(), colours, vertex_of: nodes.clone() };
    let ties = ties::Ties { dag: &dag, is_needed: &is_needed };
    let ranks: HashMap<Id, u32> = ties.rank_in_parts(vertices, part_vertices, budget).into_iter().collect();
    let ranked = |&node: &Id| match *dag.children(node) {
        [a, b] => (ranks[&a].min(ranks[&b]), ranks[&a].max(ranks[&b]), true),
        _ => (ranks[&node], 0, false),
    };
    let mut form: Vec<_> = nodes.iter().map(ranked).collect();
    form.sort_unstable();
    form
}

#[test]
fn cutting_into_parts_changes_no_rank() {
    for seed in 0..500 {
        let [whole, gathered, cut] =
            [usize::MAX, 60, 1].map(|size| ranked_in_parts(seed, size, &mut Budget::new(1 << 40)));
        assert!(gathered == whole && cut == whole, "seed {seed}");
    }
}

#[test]
fn the_budget_of_the_whole_suffices_for_parts_of_unequal_need() {
    for seed in 0..100 {
        let mut ample = Budget::new(u64::MAX);
        let whole = ranked_in_parts(seed, usize::MAX, &mut ample);
        let mut budget = Budget::new(u64::MAX - ample.steps + 1);
        assert!(ranked_in_parts(seed, 1, &mut budget) == whole && budget.is_exact(), "seed {seed}");
    }
}
