// Monetary policy that switches between an active and a passive rule (Davig and Leeper, 2007).
// The economy is linear in each regime, so its solution is known. Its chain is in the .toml file.
// Quarterly, with all variables as deviations.
var
  x (display='points', long_name='Output gap')
  pi (display='annualised_net', long_name='Inflation')
  i (display='annualised_net', long_name='Policy rate')
  demand (long_name='Demand')
  supply (long_name='Cost push');
varexo e_demand e_supply;
parameters beta sigma kappa rho_demand rho_supply sd_demand sd_supply
  alpha alpha_active alpha_passive stay_active stay_passive;

beta = 0.99; sigma = 1; kappa = 0.17;
rho_demand = 0.9; rho_supply = 0.9; sd_demand = 0.001; sd_supply = 0.0002;
alpha_active = 2.19; alpha_passive = 0.89; stay_active = 0.95; stay_passive = 0.8;
alpha = alpha_active;  // without the chain

model;
[name='Euler equation']
x = x(+1) - (i - pi(+1))/sigma + demand;
[name='Phillips curve']
pi = beta*pi(+1) + kappa*x + supply;
[name='policy rule']
i = alpha*pi;
[name='demand']
demand = rho_demand*demand(-1) + e_demand;
[name='cost push']
supply = rho_supply*supply(-1) + e_supply;
end;

shocks;
var e_demand; stderr sd_demand;
var e_supply; stderr sd_supply;
end;
