// Equations (1) to (14) of Smets and Wouters (2007), in the article's notation. The gap in (14) is
// that of models/smets_wouters.mod: from output at today's capital, normal hours and utilisation.
var y c i q ks k z mup pi rk muw w l r  ea eb eg ei er ep ew;
varexo e_a e_b e_g e_mu e_m e_p e_w;
parameters beta gamma sigma habit sigma_l alpha delta kappa psi g_share phi_p phi_w xi_p xi_w
           kimball_p kimball_w iota_p iota_w rho phi_pi phi_gap phi_change
           rho_a rho_b rho_g rho_mu rho_m rho_p rho_w ma_p ma_w g_on_a;

beta = 0.9984; gamma = 1.0043; sigma = 1.395; habit = 0.712; sigma_l = 1.92; alpha = 0.193;
delta = 0.025; kappa = 5.49; psi = 0.547; g_share = 0.18; phi_p = 1.615; phi_w = 1.5;
xi_p = 0.656; xi_w = 0.738; kimball_p = 10; kimball_w = 10; iota_p = 0.228; iota_w = 0.592;
rho = 0.815; phi_pi = 2.03; phi_gap = 0.085; phi_change = 0.223;
rho_a = 0.959; rho_b = 0.182; rho_g = 0.976; rho_mu = 0.71; rho_m = 0.127; rho_p = 0.904;
rho_w = 0.972; ma_p = 0.745; ma_w = 0.888; g_on_a = 0.526;

model(linear);
# d = beta*gamma^(1 - sigma);
# h = habit/gamma;
# Rk = gamma^sigma/beta - (1 - delta);
# k_y = alpha/Rk;
# i_y = (gamma - 1 + delta)*k_y;
# c_y = 1 - g_share - i_y;
# c1 = h/(1 + h);
# c2 = (sigma - 1)*(1 - alpha)/phi_w/c_y/(sigma*(1 + h));
# c3 = (1 - h)/((1 + h)*sigma);
# i1 = 1/(1 + d);
# i2 = 1/((1 + d)*gamma^2*kappa);
# q1 = (1 - delta)/(Rk + 1 - delta);
# k1 = (1 - delta)/gamma;
# pi3 = (1 - d*xi_p)*(1 - xi_p)/(xi_p*((phi_p - 1)*kimball_p + 1))/(1 + d*iota_p);
# w4 = (1 - d*xi_w)*(1 - xi_w)/(xi_w*((phi_w - 1)*kimball_w + 1))/(1 + d);
# gap = y - phi_p*(alpha*k(-1) + ea);
# last_gap = y(-1) - phi_p*(alpha*k(-2) + ea(-1));

y = c_y*c + i_y*i + Rk*k_y*z + eg;
c = c1*c(-1) + (1 - c1)*c(+1) + c2*(l - l(+1)) - c3*(r - pi(+1)) - eb;
i = i1*i(-1) + (1 - i1)*i(+1) + i2*q + ei;
q = q1*q(+1) + (1 - q1)*rk(+1) - (r - pi(+1)) - eb/c3;
y = phi_p*(alpha*ks + (1 - alpha)*l + ea);
ks = k(-1) + z;
z = (1 - psi)/psi*rk;
k = k1*k(-1) + (1 - k1)*i + (1 - k1)/i2*ei;
mup = alpha*(ks - l) + ea - w;
pi = (iota_p*pi(-1) + d*pi(+1))/(1 + d*iota_p) - pi3*mup + ep;
rk = l - ks + w;
muw = w - sigma_l*l - (c - h*c(-1))/(1 - h);
w = i1*w(-1) + (1 - i1)*(w(+1) + pi(+1)) - i1*(1 + d*iota_w)*pi + i1*iota_w*pi(-1) - w4*muw + ew;
r = rho*r(-1) + (1 - rho)*(phi_pi*pi + phi_gap*gap) + phi_change*(gap - last_gap) + er;

ea = rho_a*ea(-1) + e_a;
eb = rho_b*eb(-1) + e_b;
eg = rho_g*eg(-1) + e_g + g_on_a*e_a;
ei = rho_mu*ei(-1) + e_mu;
er = rho_m*er(-1) + e_m;
ep = rho_p*ep(-1) + e_p - ma_p*e_p(-1);
ew = rho_w*ew(-1) + e_w - ma_w*e_w(-1);
end;

shocks;
var e_a = 1; var e_b = 1; var e_g = 1; var e_mu = 1; var e_m = 1; var e_p = 1; var e_w = 1;
end;
