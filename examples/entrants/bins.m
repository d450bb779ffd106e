% An entrant for Octave: sabench compare --command 'octave --quiet bins.m'
% It estimates each first-order index by the correlation ratio of bins of equal count.

files = argv();
runs = dlmread(files{end - 1}, ',', 1, 0);
y = runs(:, end);
n = numel(y);
bins = ceil(sqrt(n));

out = fopen(files{end}, 'w');
fprintf(out, 'S1\n');
for i = 1:size(runs, 2) - 1
  % Equal values share the rank of the last of them, and so one bin.
  [~, ~, level] = unique(runs(:, i));
  ranks = cumsum(accumarray(level(:), 1));
  [used, ~, bin] = unique(ceil(ranks(level) * bins / n));
  means = accumarray(bin(:), y) ./ accumarray(bin(:), 1);
  within = sum((y - means(bin)) .^ 2) / (n - numel(used));
  fprintf(out, '%.17g\n', 1 - within / var(y));
end
fclose(out);
