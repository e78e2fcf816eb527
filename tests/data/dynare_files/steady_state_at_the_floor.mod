// Right: take the steady state in which the floor is slack (pi = pib), and say that there is another.
var c pi i b; varexo e; parameters be phi ep pib;
be=0.995; phi=100; ep=6; pib=0.005;
model;
1/c = be*exp(b)*(1+i)/(c(+1)*(1+pi(+1)));
phi*(pi-pib)*(1+pi) = 1-ep+ep*(5/6)*c^2+be*exp(b)*phi*(pi(+1)-pib)*(1+pi(+1));
i = max(0, (1+pib)/be*((1+pi)/(1+pib))^2.5-1);
b = 0.6*b(-1)+e;
end;
initval; c=1; end;
shocks; var e; stderr 0.003; end;
stoch_simul(order=2);
