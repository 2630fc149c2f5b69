function answer_vectors(solver, folder, file)
% ANSWER_VECTORS  Runs a solver on the cases that `lqproof vectors --out FOLDER` wrote.
%   answer_vectors(@lq_nash, 'vectors', 'answers.mat'), and then `lqproof compare vectors answers.mat`.
  vectors = load(fullfile(folder, 'cases.mat'));
  assert(strcmp(vectors.format, 'lqproof.vectors/1'), 'These vectors are of another version.');
  answers = struct();
  for i = 1:numel(vectors.cases)
    this = vectors.cases{i};
    try
      answers.(this.id) = solver(this.game);
    catch problem
      answers.(this.id) = struct('error', problem.message);
    end
  end
  save(file, 'answers', '-v7');
end
