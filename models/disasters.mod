// The price of a claim to consumption when the chance of a disaster moves over time.
// After Gourio (2012) and Wachter (2013). A disaster is a normal draw beyond a threshold, which is
// how a Dynare file has to write it. Its chance is normcdf(z(-1)), 1.7% at rest. Annual.
var
  pc (display='level', long_name='Price over consumption')
  rf (display='level', long_name='Gross risk-free rate')
  growth (display='points', long_name='Consumption growth')
  hit (display='points', long_name='Disaster')
  z (long_name='Threshold of a disaster');
varexo e_c e_z u;
parameters beta gamma psi theta mu sd size z_bar rho sd_z;

beta = 0.96; gamma = 4; psi = 1.5; mu = 0.025; sd = 0.02; size = 0.3;
z_bar = -2.12; rho = 0.9; sd_z = 0.1;
theta = (1 - gamma)/(1 - 1/psi);

model;
# m = beta^theta*exp(-gamma*growth(+1))*((1 + pc(+1))/pc)^(theta - 1);
[name='asset price']
1 = m*exp(growth(+1))*(1 + pc(+1))/pc;
[name='risk-free rate']
1 = m*rf;
[name='disaster']
hit = u < z(-1);
[name='consumption growth']
growth = mu + e_c + hit*log(1 - size);
[name='threshold']
z = (1 - rho)*z_bar + rho*z(-1) + e_z;
end;

steady_state_model;
z = z_bar; growth = mu; rf = exp(mu/psi)/beta; pc = 1/(rf/exp(mu) - 1);
end;

shocks;
var e_c; stderr sd;
var e_z; stderr sd_z;
var u = 1;
end;
