"""The paper's results in its own order, each with the shipped claims that bear on it."""

OUTLINE = {
    "Section 2: the linear theorem of Garfinkel and Nemhauser": ["garfinkel_nemhauser"],
    "Section 2, Theorem 1: Saxena and Arora's theorem on prime covers": [
        "saxena_arora_theorem_3",
        "saxena_arora_theorem_3_binary",
        "best_prime_cover_over_optimum",
    ],
    "Section 2, Theorem 2: the corrected theorem on prime covers": [
        "nonnegative_cover_has_prime_optimum"
    ],
    "Section 2, drawback 1: the LP of Step 2 can be unbounded": [
        "relaxation_is_bounded_below",
        "step_2_lp_is_bounded",
    ],
    "Section 2, drawback 2: Step 4 can miss the relaxation's optimum": [
        "step_4_solves_relaxation",
        "step_4_over_relaxation",
        "step_4_over_relaxation_nonnegative",
    ],
    "Section 2, drawback 3: Step 5 can miss the optimum": [
        "step_5_is_optimal",
        "step_5_is_optimal_nonnegative",
        "step_5_over_optimum",
        "step_5_over_optimum_nonnegative",
    ],
    "Section 2, drawback 4: Step 6 can miss the optimum": [
        "step_6_from_relaxed_optimum",
        "step_6_is_optimal",
        "step_6_over_optimum",
        "step_6_over_optimum_nonnegative",
    ],
    "Section 3, Theorem 3: Gupta and Saxena's theorem on prime packs": [
        "only_zero_pack_is_prime_as_printed",
        "gupta_saxena_theorem_2_as_printed",
        "gupta_saxena_theorem_2",
        "best_prime_pack_over_optimum",
    ],
    "Section 3, Theorem 4: the corrected theorem on prime packs": [
        "nonnegative_pack_has_prime_optimum"
    ],
    "Section 3: the algorithm for packs and partitions": [
        "packing_algorithm_is_optimal",
        "partitioning_algorithm_is_optimal",
    ],
    "Beyond the paper: results of qspcheck's own": [
        "nonnegative_marginals_give_prime_optimum",
        "nonnegative_costs_keep_lps_bounded",
        "cycle_has_length_1_or_2",
        "fixed_point_solves_relaxation",
        "every_partition_is_prime",
        "diagonal_shift_keeps_values",
        "diagonal_shift_makes_convex",
        "algorithm_survives_diagonal_shift",
    ],
}
