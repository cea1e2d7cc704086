% A placement rule for MATLAB or Octave: the antennas stand above the information users.
% It reads cases.mat, from `passdsl cases`, and writes designs.mat, for `passdsl score`, in the current folder.

s = load('cases.mat');
point = s.point;
positions_m = cell(numel(point), 1);
for p = 1:numel(point)
    c = s.point_case(p) + 1;  % passdsl counts from 0
    users_x = s.info_x_m(c, :)';
    guided_wavelength = s.wavelength_m(c) / s.n_eff(c);  % antennas this far apart are fed in phase
    above = @(count) users_x + ((1:count) - (count + 1) / 2) * guided_wavelength;  % a row for each user
    if strcmp(s.point_scheme{p}, 'tdma')
        positions_m{p} = above(s.antennas(c));  % a row for each slot, with all the antennas above its user
    else
        positions_m{p} = reshape(above(floor(s.antennas(c) / numel(users_x))), 1, []);
    end
end
save('-v7', 'designs.mat', 'point', 'positions_m');
