function answer = lq_nash(game)
% LQ_NASH  Feedback Nash gains and values of a two-player game, and the moments of player 2's deviation.
%   Cell k holds stage k - 1. Player i plays u = -K{i}{k} * x.
  N = game.N;  A = game.A;  B1 = game.B1;  B2 = game.B2;
  [n, m1] = size(B1);
  m2 = size(B2, 2);

  K1 = cell(1, N);  K2 = cell(1, N);  A_cl = cell(1, N);
  P1 = cell(1, N + 1);  P1{N + 1} = game.Q1N;
  P2 = cell(1, N + 1);  P2{N + 1} = game.Q2N;
  for k = N:-1:1
    BP = [B1' * P1{k + 1}; B2' * P2{k + 1}];
    K = (blkdiag(game.R1, game.R2) + BP * [B1, B2]) \ (BP * A);
    K1{k} = K(1:m1, :);
    K2{k} = K(m1 + 1:end, :);
    A_cl{k} = A - [B1, B2] * K;
    P1{k} = game.Q1 + K1{k}' * game.R1 * K1{k} + A_cl{k}' * P1{k + 1} * A_cl{k};
    P2{k} = game.Q2 + K2{k}' * game.R2 * K2{k} + A_cl{k}' * P2{k + 1} * A_cl{k};
  end

  Phi = {zeros(m2)};  C = {zeros(n, m2)};  Sigma = {zeros(n)};
  for k = 1:N
    F = [A_cl{k}, B2];
    Sigma{k + 1} = F * [Sigma{k}, C{k}; C{k}', Phi{k}] * F';
    C{k + 1} = game.rho * F * [C{k}; Phi{k}];
    Phi{k + 1} = game.sigma0^2 * (1 - game.rho^(2 * k)) * eye(m2);
  end

  answer = struct();
  answer.K = {K1, K2};  answer.P = {P1, P2};  answer.A_cl = A_cl;
  answer.Phi = Phi;  answer.C = C;  answer.Sigma = Sigma;
end
