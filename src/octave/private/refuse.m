function refuse(varargin)
error('btexp:input', 'btexp: %s', sprintf(varargin{:}));
end
