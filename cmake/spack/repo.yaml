repo:
  namespace: btexp
