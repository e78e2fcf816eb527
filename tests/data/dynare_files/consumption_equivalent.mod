// With a at tau = 0.1 and b at 0.2: gs.welfare(a, 'W', benchmark=b).equivalent('c').
// Right: 0.125 for every ga, and -0.1111 the other way, since c is 0.9/0.8 as large in every state.
var c z W; varexo e; parameters be ga tau;
be=0.99; ga=2; tau=0.2;
model;
c = (1-tau)*exp(z);
z = 0.9*z(-1)+e;
W = c^(1-ga)/(1-ga)+be*W(+1);
end;
steady_state_model; z=0; c=1-tau; W=c^(1-ga)/(1-ga)/(1-be); end;
shocks; var e; stderr 0.01; end;
stoch_simul(order=2);
