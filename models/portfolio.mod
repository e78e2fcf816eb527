// An investor who splits savings between a bond and a stock whose expected return moves.
// Without risk the share is undetermined, so perturbation has no point to start from. Wealth
// itself drops out. Annual.
var
  spend (display='points', long_name='Consumption over wealth')
  share (display='points', long_name='Share of savings in the stock')
  x (display='points', long_name='Change in the premium')
  growth (long_name='Gross growth of spend');
varexo e_x e_r;
parameters beta gamma rf premium rho sd_x sd_r;

beta = 0.94; gamma = 5; rf = 1.02; premium = 0.04; rho = 0.8; sd_x = 0.01; sd_r = 0.16;

model;
# stock = rf*exp(premium + x + e_r(+1) - sd_r^2/2);
# total = rf + share*(stock - rf);
[name='Euler equation']
spend^(-gamma) = beta*((1 - spend)*total*spend(+1))^(-gamma)*total;
[name='portfolio choice']
0 = (total*spend(+1))^(-gamma)*(stock - rf);
[name='premium']
x = rho*x(-1) + e_x;
[name='growth of spend']
growth = spend/spend(-1);
end;

initval; spend = 0.03; share = 0.3; growth = 1; end;

shocks;
var e_x; stderr sd_x;
var e_r; stderr sd_r;
corr e_x, e_r = -0.7;
end;
