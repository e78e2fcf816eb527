// Growth with hours, a tax on capital income, and spending. The tax stands beside a lead.
var c k h y a welfare;
varexo e g;
parameters alpha beta delta sigma rho psi tau;
alpha = 0.36; beta = 0.96; delta = 0.1; sigma = 2; rho = 0.9; psi = 2; tau = 0;
model;
c^(-sigma) = beta*c(+1)^(-sigma)*((1 - tau)*alpha*y(+1)/k + 1 - delta);
psi*h = c^(-sigma)*(1 - alpha)*y/h;
y = exp(a)*k(-1)^alpha*h^(1 - alpha);
c + k + g = y + (1 - delta)*k(-1);
a = rho*a(-1) + e;
welfare = c^(1 - sigma)/(1 - sigma) - psi*h^2/2 + beta*welfare(+1);
end;
initval; c = 0.8; k = 3; h = 0.7; y = 1.2; welfare = -40; end;
shocks; var e; stderr 0.01; end;
