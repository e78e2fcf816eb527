// Real business cycle model in which investment cannot fall below a floor.
// The floor is a share of steady-state investment; mu is its multiplier. The calibration is that
// of Guerrieri and Iacoviello (2015), "OccBin". Annual.
var c (display='percent') k (display='percent') inv (display='percent') y (display='percent')
    mu (display='level') a;
varexo e;
parameters alpha beta delta gamma floor_share rho sd_e;

alpha = 0.33;  beta = 0.96;  delta = 0.1;  gamma = 2;  floor_share = 0.975;
rho = 0.9;     sd_e = 0.013;

model;
[name='Euler equation']
c^(-gamma) - mu = beta*(c(+1)^(-gamma)*(alpha*y(+1)/k + 1 - delta) - (1 - delta)*mu(+1));
[name='production']
y = exp(a)*k(-1)^alpha;
[name='resources']
c + inv = y;
[name='capital accumulation']
k = (1 - delta)*k(-1) + inv;
[name='floor on investment']
min(mu, inv - floor_share*STEADY_STATE(inv)) = 0;
[name='technology']
a = rho*a(-1) + e;
end;

steady_state_model;
a = 0;
mu = 0;
k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
y = k^alpha;
inv = delta*k;
c = y - inv;
end;

shocks;
var e; stderr sd_e;
end;

steady;
check;
stoch_simul(order=2, irf=0, nograph);
