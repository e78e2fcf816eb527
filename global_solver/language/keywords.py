"""The words that begin Dynare's statements, by what this reader does with them."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DECLARATIONS = frozenset({"var", "varexo", "varexo_det", "parameters"})

# They hold for the whole file, wherever they stand.
STRUCTURE = DECLARATIONS | {
    "change_type",
    "predetermined_variables",
    "model",
    "steady_state_model",
    "occbin_constraints",
    "planner_objective",
    "ramsey_constraints",
    "ramsey_model",
}
# They take effect in the order of the file.
CALIBRATION = frozenset({"initval", "endval", "shocks"})
PLANNERS = frozenset({"ramsey_model", "ramsey_policy", "discretionary_policy"})

# The model is the one that the first of these commands would work on.
STOCHASTIC_SOLVERS = _words(
    """stoch_simul ramsey_policy discretionary_policy estimation extended_path osr
    method_of_moments"""
)
LEARNING_SOLVER = "perfect_foresight_with_expectation_errors_solver"
OTHER_SOLVERS = frozenset({"simul", "perfect_foresight_solver", "occbin_solver", LEARNING_SOLVER})
# They run steady_state_model.
STEADY_STATE_COMMANDS = frozenset({"steady", "check", "resid"})
LOAD = "load_params_and_steady_state"
# They leave the parameters at other values than they found.
MOVE_PARAMETERS = frozenset({"identification", "dynare_sensitivity", "sensitivity"})

_TRENDS = "Deterministic trends are not supported. Write the model in detrended variables."
_EDITS = "Editing a model after its block is not supported. Make the change in the block itself."
_SEMI_STRUCTURAL = "VAR and PAC expectations are not supported. Write their equations out."
REFUSED = {
    "trend_var": _TRENDS,
    "log_trend_var": _TRENDS,
    "deterministic_trends": _TRENDS,
    "deflator": _TRENDS,
    "log_deflator": _TRENDS,
    "external_function": "External functions cannot be called. Write the formula in the model, "
    "for instance as a # local variable.",
    "model_replace": _EDITS,
    "model_remove": _EDITS,
    "var_remove": _EDITS,
    "var_expectation_model": _SEMI_STRUCTURAL,
    "pac_model": _SEMI_STRUCTURAL,
    "markov_switching": "Markov switching is not read from the file. Give the parameters a Markov "
    "chain with --chains.",
    "heterogeneity_dimension": "Heterogeneous agents are not supported.",
}

BLOCKS = CALIBRATION | _words(
    """model steady_state_model occbin_constraints ramsey_constraints histval mshocks
    heteroskedastic_shocks estimated_params estimated_params_init estimated_params_bounds
    estimated_params_remove observation_trends deterministic_trends optim_weights osr_params_bounds
    homotopy_setup conditional_forecast_paths svar_identification moment_calibration
    irf_calibration shock_groups init2shocks filter_initial_state matched_moments matched_irfs
    matched_irfs_weights generate_irfs epilogue model_replace pac_target_info shock_paths
    perfect_foresight_controlled_paths"""
)
_OTHER_COMMANDS = _words(
    """model_info model_diagnostics model_options model_local_variable varobs varexobs
    periods dsample rplot dynatype dynasave perfect_foresight_setup occbin_setup occbin_graph
    perfect_foresight_with_expectation_errors_setup
    occbin_write_regimes evaluate_planner_objective osr_params forecast conditional_forecast
    plot_conditional_forecast identification dynare_sensitivity sensitivity calib_smoother
    shock_decomposition realtime_shock_decomposition plot_shock_decomposition
    initial_condition_decomposition squeeze_shock_decomposition model_comparison unit_root_vars
    save_params_and_steady_state initval_file histval_file smoother2histval bvar_density
    bvar_forecast bvar_irf sbvar prior_function posterior_function set_time var_model
    trend_component_model compilation_setup write_latex_dynamic_model write_latex_static_model
    write_latex_original_model write_latex_steady_state_model write_latex_definitions
    write_latex_parameter_table write_latex_prior_table collect_latex_files
    print_bytecode_dynamic_model print_bytecode_static_model"""
)
KEYWORDS = (
    STRUCTURE
    | BLOCKS
    | STOCHASTIC_SOLVERS
    | OTHER_SOLVERS
    | STEADY_STATE_COMMANDS
    | _OTHER_COMMANDS
    | {LOAD}
    | REFUSED.keys()
)
