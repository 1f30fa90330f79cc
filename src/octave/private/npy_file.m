function file = npy_file(name, shape, doubles)
% A NumPy file, which every build of the program reads. DOUBLES are in C order.
header = sprintf('{''descr'': ''<f8'', ''fortran_order'': False, ''shape'': (%s)}', ...
                 sprintf('%d,', shape));
header = sprintf('%-117s\n', header);
file = struct('name', name, 'bytes', uint8([147, double('NUMPY'), 1, 0, numel(header), 0, ...
                                            double(header)]), 'doubles', doubles);
end
