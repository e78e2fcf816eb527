function [ys, params, check] = leans_on_matlab_steadystate(ys, exo, M_, options_)
params = M_.params; check = 0;
alpha = params(1); beta = params(2); delta = params(4); n = 1/3;
ratio = fzero(@(x) beta*(alpha*x^(alpha - 1) + 1 - delta) - 1, [1 100], optimset('TolX', 1e-15));
c = (ratio^alpha - delta*ratio)*n;
params(5) = (1 - alpha)*ratio^alpha*(1 - n)/c;
ys = [c; ratio*n; n; 0];
end
