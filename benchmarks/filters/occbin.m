% Time Dynare's piecewise Kalman filter, with its solve, after `estimation` has set it up.
options_.qz_criterium = 1 + 1e-6;
start = get_all_parameters(estim_params_, M_);
limits = struct('lb', -Inf(size(start)), 'ub', Inf(size(start)));
seconds = zeros(1, 5);
for k = 1:5
    began = cputime;
    loss = dsge_likelihood(start, dataset_, dataset_info, options_, M_, estim_params_, bayestopt_, limits, oo_);
    seconds(k) = cputime - began;
end
fprintf('\nRESULT %.6f 0 %.6f\n', -loss, median(seconds));
